# A thin wrapper over pip, for those who use conda. Untested.
name: sludgekit
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - .
