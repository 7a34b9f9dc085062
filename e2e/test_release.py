"""Holds this checkout to the releases: their API, flags and JSON, and the files that they read.

Each test asks the released commands and today's the same question, and has a companion which shows
that it notices a break. test_release_saved.py covers notebooks and course folders.
"""

import json
import re
import shutil
import zipfile
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from harness import REPOSITORY
from release import (
    COMMITS,
    MODULE,
    answer,
    api_breaks,
    build,
    call,
    claim_breaks,
    flag_breaks,
    json_breaks,
    read_flags,
    write_api,
)

pytestmark = pytest.mark.quick

# Analyses and simulations are exact to 1e-8 or so; optima and fits stop at a looser criterion.
TOLERANCES = {"analyze": 1e-6, "simulate": 1e-5, "control": 1e-3, "fit": 1e-3, "derive": 1e-6}

FILES = {
    "sis.model": """horizon 10 "year"
param beta = 1
param gamma = 0.4
state S = 990
state I = 10
infected I
control u = 0 in [0, 1]
control v = 0 in [0, 1]
S => I : (1 - v)*beta*S*I/(S + I)
I -> S : (gamma + u)*I
minimize I + 500*u^2 + 500*v^2
""",
    "decay.model": "horizon 1\nparam k = 1\nstate X = 1\nX -> : k*X\n",
    "forced.model": "horizon 1\nstate X = 1\n-> X : t\nX -> : X\n",
    "cases.csv": "place,sex,when,cases,cases_lo,cases_hi\n"
    + "".join(
        f"{place},{sex},{2000 + year},{n},{n - 8},{n + 9}\n"
        for place, sex in [("Chad", "f"), ("Chad", "m"), ("Peru", "f")]
        for year, n in enumerate([11, 17, 36, 52, 101, 140, 239, 310])
    ),
    "headed.csv": "symbol,meaning,value\nbeta,contact,1.5\ngamma,cure,1/3\n",
    "bare.tsv": "beta\t1.5\ngamma\t0.25\n",
    "row.csv": "beta,gamma\n1.5,0.25\n",
    "comma.csv": "Name;Value;Note\nbeta;1,500;контакт\n",
}
FILES |= {path.name: path.read_text() for path in (REPOSITORY / "e2e/testdata/released").iterdir()}
FIT = "fit sis.model cases.csv --place Chad --where sex=f --time when --observe cases=I"
FIT += " --fit beta=0.1:5"

# Between them these use every option that the first release gave the commands that print JSON.
QUESTIONS = [
    "analyze decay.model",
    "analyze forced.model",
    "analyze sis.model --set beta=1/2",
    "analyze sis.model --params headed.csv --set gamma=0.1",
    "analyze sis.model --params bare.tsv",
    "analyze sis.model --params row.csv",
    "analyze sis.model --params comma.csv --decimal , --encoding windows-1251",
    "analyze sis.model --params book.xlsx --sheet values",
    "analyze sis.model --params saved.csv",
    "simulate sis.model --method rk4 --step 0.5",
    "simulate sis.model --method euler --step 0.5",
    "simulate sis.model --method stiff --rtol 1e-9 --atol 1e-9",
    "simulate sis.model --method explicit",
    "control sis.model --only u",
    "control sis.model --sweep",
    FIT,
    f"{FIT} --likelihood poisson --period 1 --from 2001 --to 2006 --start 2000",
    f"{FIT} --likelihood negative-binomial --no-intervals --starts 3 --seed 5",
    f"{FIT} --likelihood least-squares --use-bounds",
]

OBSERVED = "fit observed.model notified.csv survey.csv"
DATED = "fit sis.model dated.csv --observe I --fit beta=0.1:5 --no-intervals --starts 2"

# And these what the second release added: calendar time, strata, priors, limits and formulas.
LATER_QUESTIONS = [
    "analyze sis.model --params saved-later.csv",
    "analyze calendar.model",
    "analyze calendar.model --at 2015 --scenario find --set C[child,adult]=5",
    "simulate calendar.model --scenario find --times 2000,2025.5,2026:2035:3",
    "control limited.model",
    "derive sis.model --vary u",
    "derive sis.model --uncontrolled --set beta=0.3",
    "derive calendar.model --at 2015",
    "derive decay.model",
    OBSERVED,
    f"{DATED} --dates day-first --zero - --period year --from 2001-01-01",
]


def write_workbook(path: Path) -> None:
    schemas = "http://schemas.openxmlformats.org"
    main, links = f"{schemas}/spreadsheetml/2006/main", f"{schemas}/officeDocument/2006"

    def link(kind: str, target: str) -> str:
        return f"""<Relationships xmlns="{schemas}/package/2006/relationships"><Relationship
            Id="rId1" Type="{links}/relationships/{kind}" Target="{target}"/></Relationships>"""

    parts = {
        "[Content_Types].xml": f'<Types xmlns="{schemas}/package/2006/content-types"/>',
        "_rels/.rels": link("officeDocument", "xl/workbook.xml"),
        "xl/_rels/workbook.xml.rels": link("worksheet", "worksheets/sheet1.xml"),
        "xl/workbook.xml": f"""<workbook xmlns="{main}" xmlns:r="{links}/relationships">
            <sheets><sheet name="values" sheetId="1" r:id="rId1"/></sheets></workbook>""",
        "xl/worksheets/sheet1.xml": f"""<worksheet xmlns="{main}"><sheetData><row r="1">
            <c r="A1" t="inlineStr"><is><t>beta</t></is></c><c r="B1"><v>1.75</v></c>
            </row></sheetData></worksheet>""",
    }
    with zipfile.ZipFile(path, "w") as book:
        for name, text in parts.items():
            book.writestr(name, text)


@pytest.fixture(scope="module")
def files(releases, tmp_path_factory) -> Path:
    folder = tmp_path_factory.mktemp("files")
    for name, text in FILES.items():
        (folder / name).write_text(text, encoding="cp1251")
    write_workbook(folder / "book.xlsx")
    for release, name in zip(releases, ["saved-later.csv", "saved.csv"], strict=True):
        call(release.tblab, *FIT.split(), "--set=gamma=0.3", f"--save-params={name}", cwd=folder)
    return folder


def breaks(releases, command: Path, *args, cwd: Path, extra: tuple = ()) -> list[str]:
    new = answer(command, *args, *extra, cwd=cwd)
    return [
        f"{line} ({release.name})"
        for release in releases
        for line in json_breaks(answer(release.tblab, *args, cwd=cwd), new, TOLERANCES[args[0]])
    ]


def test_api(releases, tmp_path):
    today = write_api(REPOSITORY, tmp_path / "api")
    for release in releases:
        api = release.once("api", partial(write_api, release.source))
        assert api_breaks(api, today) == [], release.name


def test_a_broken_api_is_noticed(tmp_path):
    (tmp_path / "go.mod").write_text(f"module {MODULE}\ngo 1.26\n")
    source = tmp_path / "api.go"
    source.write_text("package api\ntype S struct{}\ntype I interface{}\nfunc F() {}\n")
    api = write_api(tmp_path, tmp_path / "api")
    source.write_text("package api\ntype S struct{ X []int }\ntype I interface{ M() }\n")
    found = "\n".join(api_breaks(api, write_api(tmp_path, tmp_path / "changed")))
    assert "F: removed" in found and "I.M: added" in found and "comparable" in found


def test_commands_and_flags(releases, command):
    today = read_flags(command)
    for release in releases:
        assert list(flag_breaks(read_flags(release.tblab), today)) == [], release.name


def test_changed_flags_are_noticed(latest):
    released = read_flags(latest.tblab)
    today = released | {"fit --json": (True, ""), "lab --port": (True, "80")}
    del today["grade --force"], today["release"]
    assert sorted(flag_breaks(released, today)) == [
        "fit --json now takes a value",
        "grade --force has gone",
        "lab --port has the default 80, not 8888",
        "release has gone",
    ]


@pytest.mark.parametrize("question", QUESTIONS + LATER_QUESTIONS)
def test_json_and_parameter_tables(releases, command, files, question):
    asked = releases if question in QUESTIONS else releases[:1]
    assert breaks(asked, command, *question.split(), cwd=files) == []


@pytest.mark.parametrize("question", ["simulate --csv --times 2000:2035:5", "expand"])
def test_output_that_programs_read(latest, command, files, question):
    old, new = (
        re.split(
            r"(\d[\d.]*(?:e[-+]\d+)?)", call(each, *question.split(), "calendar.model", cwd=files)
        )
        for each in (latest.tblab, command)
    )
    assert new[::2] == old[::2]
    assert list(map(float, new[1::2])) == pytest.approx(list(map(float, old[1::2])), rel=1e-5)


def test_a_misread_table_is_noticed(latest, command, files):
    question = ["analyze", "sis.model", "--params", "saved.csv"]
    found = breaks([latest], command, *question, cwd=files, extra=("--set", "gamma=0.3001"))
    assert any(line.startswith("/r0 was") for line in found)


def test_changed_json_is_noticed(latest, files):
    old = answer(latest.tblab, "analyze", "sis.model", cwd=files)
    new = json.loads(json.dumps(old)) | {"r0": "2.5", "added": 1, "notes": ["reworded"]}
    del new["equilibria"][1]["stable"], new["F"][0]
    assert sorted(json_breaks(old, new, 1e-6)) == [
        "/F had 1 entries, and has 0",
        "/equilibria/1/stable has gone",
        '/r0 was a number, and is "2.5"',
    ]
    silent = {"r0": None}
    assert list(json_breaks(silent | {"reason": "why"}, silent, 0)) == ["/reason has gone"]


def test_a_changed_formula_is_noticed(latest, command, files):
    found = breaks([latest], command, "derive", "sis.model", cwd=files, extra=("--uncontrolled",))
    assert any(line.startswith("/r0/0 was") for line in found)


def test_report_writes_each_format(command, files, tmp_path):
    outputs = [tmp_path / f"report.{extension}" for extension in ("tex", "csv")]
    options = ["--only", "u", "--vary", "beta", "--from", "0.1", "--to", "2", "--params", "row.csv"]
    call(command, "report", "sis.model", *options, *(f"--out={o}" for o in outputs), cwd=files)
    assert all("beta" in output.read_text() for output in outputs)


@pytest.mark.parametrize("question", ["analyze", "simulate", "control", "derive"])
def test_model_files(releases, command, question):
    models = {}  # a file that several releases share is asked of today's command once
    for release in releases[:1] if question == "derive" else releases:
        for path in sorted((release.source / "data/models").glob("*.model")):
            if question != "control" or re.search("^minimize", path.read_text(), re.M):
                models.setdefault(path.read_text(), (path, []))[1].append(release)
    assert len(models) >= 5
    found = [
        f"{path.name}: {line}"
        for path, holders in models.values()
        for line in breaks(holders, command, question, path, cwd=path.parent)
    ]
    assert found == []


def test_a_misread_model_is_noticed(latest, command, files):
    question = ["simulate", "decay.model"]
    found = breaks([latest], command, *question, cwd=files, extra=("--set=k=1.001",))
    assert [line.split()[0] for line in found] == ["/states/X/1"]


def test_posterior_and_saved_draws(latest, command, files, tmp_path):
    question = [
        *OBSERVED.split(),
        "--posterior",
        "--chains=2",
        "--ess=400",
        "--max-evaluations=90000",
    ]
    draws = tmp_path / "draws.csv"
    old = answer(latest.tblab, *question, "--save-draws", draws, cwd=files)
    new = answer(command, *question, cwd=files)
    # Another sampler may give other draws: the means then differ by a fourteenth of an sd or so.
    assert list(json_breaks(old, new, 0, free=True)) == []
    for name, unknown in old["posterior"].items():
        assert abs(new["posterior"][name]["mean"] - unknown["mean"]) < unknown["sd"] / 4

    reader = build(REPOSITORY, REPOSITORY / "e2e/testdata/draws/main.go", tmp_path / "reader")
    read = [reader, draws, "observed.model", "notified.csv", "cases", "survey.csv", "prevalence"]
    means = {name: unknown["mean"] for name, unknown in old["posterior"].items()}
    assert json.loads(call(*read, cwd=files)) == pytest.approx(means, rel=1e-9)

    draws.write_text(draws.read_text().replace("beta,gamma", "gamma,beta"))
    with pytest.raises(AssertionError, match="draws.csv: "):
        call(*read, cwd=files)


def build_auditor(library: Path, binary: Path) -> Path:
    """Compiles one program against a release or this checkout."""
    with TemporaryDirectory() as folder:
        source = shutil.copy(REPOSITORY / "e2e/testdata/claims/main.go", folder)
        return build(library, source, binary)


@pytest.fixture(scope="module")
def auditor(tmp_path_factory) -> Path:
    return build_auditor(REPOSITORY, tmp_path_factory.mktemp("claims") / "auditor")


def audit(release, auditor: Path, paper: Path) -> list[dict]:
    return json.loads(call(auditor, paper, release.source / "data/models"))


def released_audit(release, paper: Path) -> list[dict]:
    old = release.once("auditor", partial(build_auditor, release.source))
    return audit(release, old, paper)


@pytest.mark.parametrize("age", range(len(COMMITS)), ids=[commit[:7] for commit in COMMITS])
def test_claims(releases, auditor, age):
    release = releases[age]
    papers = sorted((release.source / "data/papers").glob("*.yaml"))
    assert len(papers) == 5
    for paper in papers:
        old, new = released_audit(release, paper), audit(release, auditor, paper)
        assert list(claim_breaks(old, new)) == []


def test_a_misread_claim_is_noticed(latest, auditor, tmp_path):
    findings = []
    for formula in ["2*2", "2*3"]:
        claim = f"{{place: A, about: b, printed: 4, compute: {formula}}}"
        (tmp_path / "paper.yaml").write_text(f"model: feng2000\nclaims: [{claim}]")
        findings.append(audit(latest, auditor, tmp_path / "paper.yaml"))
    assert list(claim_breaks(*findings)) == [
        "A: b/computed was 4, and is 6",
        "A: b/verdict was agrees, and is differs",
    ]
