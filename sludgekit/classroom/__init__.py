"""What the commands do: the work folder, rosters, the key, marking, the site and refresh."""

__all__: list[str] = []
