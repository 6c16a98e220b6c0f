"""Print the requirements of the build and the library, pinned to their declared minima, and those of the tests."""

import tomllib
from pathlib import Path

settings = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
project = settings["project"]
for requirement in *settings["build-system"]["requires"], *project["dependencies"]:
    print(requirement.replace(">=", "=="))
print(*project["optional-dependencies"]["test"], sep="\n")
