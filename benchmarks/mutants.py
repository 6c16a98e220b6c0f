"""Plant small faults in the layers that `TESTS` lists with mutmut, and count those that the quick tests miss.

python benchmarks/mutants.py                              every module
python benchmarks/mutants.py inference/chart laws/kpss    these modules
python benchmarks/mutants.py inference/monitoring         those of a subpackage
python benchmarks/mutants.py --again inference/chart      their survivors, against the tests as they now are

The runs also load this file as a pytest plugin, which puts the likeliest tests first.
"""

import argparse
import ast
import configparser
import gc
import os
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]
WORK = ROOT / "build" / "mutants"
TESTS = {
    "inference": ["tests/inference", "tests/test_stored.py"],
    "laws": ["tests/laws", "tests/test_exact_inputs.py", "tests/test_stored.py"],
    "proofs": ["tests/proofs", "tests/test_exact_inputs.py"],
    "reading": ["tests/reading", "tests/test_other_libraries.py"],
    "report": ["tests/report", "tests/cli"],
}
# A survivor runs every test that reaches its function, so the simulations and the longest sums are left out.
SLOW = [
    "its_size",
    "are_those_of_adfuller",
    "flat_chart_with_one_look",
    "hold_their_size",
    "hold_the_size",
    "chart_allows_for",
    "power_is_near",
    "notices_are_rare",
    "keeps_its_word",
    "design_delivers",
    "interval_covers",
    "running_the_chart",
    "_simulator",
    "match_simulation",
    "matches_simulation",
    "simulated_stopping_time",
    "thousand_digits",
    "table_broke_down",
    "to_many_digits",
    "another_kurtosis",
    "margins_and_dependence",
    "quadratic_form_in_the_far_tails",
    "peak_memory",
    "6000",
    "long_file",
    "random_layout",
    "nearly_every_whole_file",
    "damaged_line_is_read",
]
# pytest starts once for each mutant, and what is turned off here would cost more than most tests do.
LEAN = [
    "-o",
    "addopts=--import-mode=importlib -m 'not study and not slow'",
    "--assert=plain",
    "--tb=no",
    "-p",
    "mutants",
]
LEAN += [f"-pno:{name}" for name in ("unraisableexception", "cacheprovider", "xdist", "hypothesispytest")]
KEPT_DECORATORS = {"overload", "abstractmethod", "classmethod", "staticmethod"}


def kills():
    """The file that lists the tests which have killed mutants of the function now on trial."""
    return ROOT / f"{os.environ.get('MUTANT_UNDER_TEST', '').partition('__mutmut_')[0]}.kills"


def pytest_collection_modifyitems(items):
    counts = Counter(kills().read_text("utf-8").splitlines() if kills().exists() else [])
    items.sort(key=lambda item: -counts[item.nodeid])
    gc.freeze()  # or each forked run would scan, and so copy, every library that the tests import


def pytest_runtest_logreport(report):
    if report.failed:
        with open(kills(), "a", encoding="utf-8") as file:
            print(report.nodeid, file=file)


def undecorated(source):
    """The source with `@d def f` written as `def f` and `f = d(f)`, since mutmut passes over decorated functions."""
    lines, tree = source.splitlines(keepends=True), ast.parse(source)
    members = [member for node in tree.body for member in (node.body if isinstance(node, ast.ClassDef) else [node])]
    for node in reversed(members):
        names = [ast.unparse(each) for each in node.decorator_list] if isinstance(node, ast.FunctionDef) else []
        if len(names) == 1 and names[0] not in KEPT_DECORATORS and not names[0].endswith(".setter"):
            lines.insert(node.end_lineno, f"{' ' * node.col_offset}{node.name} = {names[0]}({node.name})\n")
            del lines[node.decorator_list[0].lineno - 1 : node.lineno - 1]
    return "".join(lines)


def modules_of(target):
    """The modules of a layer or a subpackage, or one by its name. Those built into the engine do not run as Python."""
    layer, _, name = target.removeprefix("besseldist/").removesuffix(".py").partition("/")
    folder = ROOT / "besseldist" / layer
    found = (folder / name).rglob("[!_]*.py") if (folder / name).is_dir() else folder.rglob(f"{name}.py")
    paths = sorted(found) if layer in TESTS else []
    return [path.relative_to(ROOT) for path in paths if not path.read_text("utf-8").startswith("# compiled")]


def stage(folder, layer, modules):
    """Copy the project to `folder`, with mutmut's settings."""
    shutil.rmtree(folder, ignore_errors=True)
    for name in "besseldist", "tests", "benchmarks", "tables":
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in "conftest.py", "pyproject.toml":
        shutil.copy(ROOT / name, folder)
    for module in modules:
        (folder / module).write_text(undecorated((ROOT / module).read_text("utf-8")), "utf-8")
    settings = configparser.ConfigParser()
    settings["mutmut"] = {
        "source_paths": "besseldist",
        "only_mutate": "\n".join(module.as_posix() for module in modules),
        "also_copy": "conftest.py\nbenchmarks\ntables",
        "pytest_add_cli_args_test_selection": "\n".join([*TESTS[layer], "-k", f"not ({' or '.join(SLOW)})"]),
        "pytest_add_cli_args": "\n".join(LEAN),
        "disable_mutation_types": "string.lower\nstring.upper",  # a third kind already spoils each string
        "process_isolation": "forkserver",  # so that no mutant inherits a cache that the sound code filled
        "use_git_change_detection": "false",
        "timeout_multiplier": "3",
        "timeout_constant": "4",
    }
    with open(folder / "setup.cfg", "w", encoding="utf-8") as file:
        settings.write(file)


def mutmut(folder, *arguments, **options):
    alone = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-m", "mutmut", *arguments]
    return subprocess.run(command, cwd=folder, env=alone, text=True, check=True, **options)


def outcomes(folder, modules):
    """For each of these modules, each mutant's name and what became of it."""
    found = {".".join(module.with_suffix("").parts): {} for module in modules}
    for line in mutmut(folder, "results", "--all", "true", capture_output=True).stdout.splitlines():
        name, outcome = line.strip().split(": ")
        found.get(name.rpartition(".")[0], {})[name] = outcome
    return found


def survivors(mutants):
    return [name for name, outcome in mutants.items() if outcome in ("survived", "no tests", "suspicious")]


def try_layer(layer, modules, again, jobs):
    """Run mutmut on these modules of one layer, and give their rows of the table."""
    folder, run = WORK / layer, ["run", "--max-children", str(jobs)]
    if not again:
        stage(folder, layer, modules)
        mutmut(folder, *run)
    elif names := [name for mutants in outcomes(folder, modules).values() for name in survivors(mutants)]:
        shutil.copytree(ROOT / "tests", folder / "tests", dirs_exist_ok=True)
        (folder / "mutants" / "mutmut-stats.json").unlink(missing_ok=True)  # which tests reach which function
        mutmut(folder, *run, *names)
    for module, mutants in outcomes(folder, modules).items():
        tried, survived = sum(outcome != "not checked" for outcome in mutants.values()), len(survivors(mutants))
        yield f"| {module} | {len(mutants)} | {tried} | {tried - survived} | {survived} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("targets", nargs="*", default=list(TESTS), help="layers, or modules such as laws/kpss")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="mutants to try at a time")
    parser.add_argument("--again", action="store_true", help="try only the survivors of the last run")
    options = parser.parse_args()
    if unknown := [target for target in options.targets if not modules_of(target)]:
        parser.error(f"there is nothing to mutate in {', '.join(unknown)}")
    modules, table = sorted({module for target in options.targets for module in modules_of(target)}), []
    for layer in sorted({module.parts[1] for module in modules}):
        if options.again and not (WORK / layer).exists():
            parser.error(f"--again needs an earlier run on {layer}")
        chosen = [module for module in modules if module.parts[1] == layer]
        table += try_layer(layer, chosen, options.again, options.jobs)
    print("| module | mutants | tried | killed | survived |", "| --- | --: | --: | --: | --: |", *table, sep="\n")
    print(f"\nTo see the survivors, run `mutmut browse` in a folder of {WORK.relative_to(ROOT)}.")


if __name__ == "__main__":
    main()
