"""A teacher's own problem for chapter 4, to copy. Check it: sludgekit problems lab4_problems.py"""

from sludgekit.course.exercises import Calculation, Slips


def return_flow(draw):
    # Each student's ID picks one value from each draw. With no ID, it is the first.
    flow = draw(12_000, 9_000, 15_000, 18_000)
    mlss = draw(3000, 2600, 3400)
    underflow = draw(9000, 8000, 10_000)

    def working(thickening=underflow - mlss, solids=mlss):
        return flow * solids / thickening

    # A slip is a change to the working's arguments, or the number that it gives.
    slips = {
        "the solids that the return flow brings round again are left out": {
            "thickening": underflow
        },
        "you give the whole flow into the clarifier": {"solids": underflow},
        "you stop at the recycle ratio": working() / flow,
    }
    return Calculation(
        title="the return flow",
        question=f"A plant treats {flow:,} m³/d. Its underflow holds {underflow:,} mg/L. What "
        f"return flow, in m³/d, keeps the mixed liquor at {mlss:,} mg/L? Neglect the wasting and "
        "the solids in the effluent.",
        answer=working(),
        unit="m³/d",
        mistakes=Slips(working, slips),
        hint="All the solids that enter the clarifier leave in its underflow.",
        solution=f"$(Q + Q_r)X = Q_r X_u$, so $Q_r = QX/(X_u - X)$ = {working():,.0f} m³/d.",
    )


# Chapter 4's own exercises end at 4.5.
PROBLEMS = {"4.6": return_flow}
