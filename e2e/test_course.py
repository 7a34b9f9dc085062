"""Takes the assignments through real nbgrader, from release to marks."""

import copy
import csv
import json
import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from course import ASSIGNMENTS, SOURCE, Course, Work, role, run
from harness import PATIENCE, REPOSITORY, wait_until
from playwright.sync_api import expect
from sockets import kernel_of, private_sockets

FULL, NONE = [4] * 5, [0] * 5


@pytest.fixture(scope="session")
def released(tblab, tmp_path_factory) -> Path:
    folder = tmp_path_factory.mktemp("released") / "my course"
    run([tblab, "release", folder])
    return folder


@pytest.fixture
def course(tblab, released, tmp_path) -> Course:
    return Course(tblab, shutil.copytree(released, tmp_path / "my course"), tmp_path / "inbox")


def is_running(pid_file: Path) -> bool:
    try:
        os.kill(int(pid_file.read_text()), 0)
    except ProcessLookupError:
        return False
    return True


def record_pid(path: Path, pid: str) -> str:
    return f'os.WriteFile("{path}", []byte(fmt.Sprint({pid})), 0o644)'


def test_student_versions_hold_no_solution_or_hidden_test(released):
    files = sorted(path for path in (released / "release").rglob("*") if path.is_file())
    assert [path.stem for path in files] == ASSIGNMENTS and len(files) == 5
    for path in files:
        given = Work(path)
        everything = path.read_text() + "".join(cell["source"] for cell in given.cells)
        source = Work(SOURCE / path.stem / path.name)
        regions = [
            region
            for cell in source.cells
            for _, region in re.findall(
                r"BEGIN (SOLUTION|HIDDEN TESTS).*?\n(.*?)\n[^\n]*END \1", cell["source"], re.S
            )
        ]
        assert len(regions) == 11, "five solutions, five hidden tests and a marking guide"
        for line in "\n".join(regions).splitlines():
            assert len(line.strip()) < 25 or line.strip() not in everything
        assert not re.search("SOLUTION|HIDDEN|Seed:|Marking guide", everything)
        for cell in given.cells:
            assert not cell.get("outputs")
            if role(cell).get("solution"):
                stub = r'func [^\n]*\n\t// YOUR CODE HERE\n\tpanic\("not answered yet"\)\n}'
                assert re.fullmatch(f"{stub}|YOUR ANSWER HERE", cell["source"])


@pytest.mark.parametrize("assignment", ASSIGNMENTS)
def test_solutions_get_all_and_untouched_gets_none(course, assignment):
    course.assignment = assignment
    course.hand_in("solved.ipynb", course.solved().text())
    course.hand_in("untouched.ipynb", course.untouched().text())
    course.grade()
    assert course.marks() == {"solved": FULL, "untouched": NONE}
    rows = course.rows()
    assert [rows["solved"][key] for key in ("autograded", "out_of", "notes")] == ["20", "25", ""]
    assert [rows["untouched"][key] for key in ("total", "notes")] == ["0", ""]
    assert course.shown("untouched").count("this task has no answer") == 5
    assert "Seed" not in course.shown("solved")


@pytest.mark.quick
@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_worked_solutions_show_what_the_written_questions_ask_about(tblab, tmp_path, name):
    run([tblab, "run", "--html", tmp_path, SOURCE / name / f"{name}.ipynb"])
    # From a separate implementation: the two sides of a threshold, and two local optima.
    numbers = {
        "2-reproduction": [r"0\.909", r"1\.225"],
        "4-strategies": [r"14,10\d", r"88,9\d\d"],
        "5-audit": [r"0\.341", r"1\.2(9|89)"],
    }
    page = (tmp_path / f"{name}.html").read_text()
    assert all(re.search(f"<td[^>]*>{number}", page) for number in numbers.get(name, []))


def test_the_documented_assignment_of_ones_own(course):
    answer, test = re.findall(
        r"```go\n(.*?)```", (REPOSITORY / "docs/assignments.md").read_text(), re.S
    )
    source = Work(SOURCE / "1-equilibria/1-equilibria.ipynb")
    source.replace("imports", "Lambda, beta, mu, rho, alpha1, alpha2, theta,", "beta, gamma")
    source.replace("imports", "gamma1, gamma2, gamma3, delta1, delta2", "")
    source["field-answer"]["source"], source["field"]["source"] = answer, test
    source.cells[:] = [source[name] for name in ("imports", "field-answer", "field")]
    folder = course.folder / "source/own"
    folder.mkdir()
    (folder / "own.ipynb").write_text(source.text())
    (folder / "sis.model").write_text(
        "state S = 99\nstate I = 1\ninfected I\nparam beta = 0.3\nparam gamma = 0.1\n"
        "S => I : beta*S*I/(S + I)\nI -> S : gamma*I\n"
    )
    run([course.tblab, "release", course.folder, "own"])
    course.assignment = "own"
    course.hand_in("right.ipynb", source.text())
    source.begin_with("field", "p.gamma = min(p.gamma, 1)")
    course.hand_in("half.ipynb", source.text())
    course.grade()
    assert {name: row["total"] for name, row in course.rows().items()} == {
        "right": "4",
        "half": "2",
    }


def test_wrong_answers(course):
    wrong = course.solved()
    wrong.replace("field-answer", "+ p.theta*x.I2", "- p.theta*x.I2")
    wrong.begin_with("bound", "return 29.397")
    wrong.replace("leaks-answer", "x[i] == 0 &&", "corner > 0 && x[i] == 0 &&")
    wrong.replace("cure-answer", "max(0, leave", "(leave")
    course.hand_in("wrong.ipynb", wrong.text())

    borrowed = course.solved()
    borrowed.add(
        "field-task",
        """func ask(x State) State {
            at := tbmodels.Values{"S": x.S, "I1": x.I1, "I2": x.I2, "I3": x.I3, "R": x.R}
            m := tbmodels.Sangotola().Model
            return tbmodels.Must(checks.Fill[State](m, tbmodels.Must(m.Field(at))))
        }""",
    )
    borrowed.begin_with("field", "return ask(x)")
    borrowed.replace("bound-answer", "t float64) float64", "t float64, extra int) float64")
    borrowed.add("leaks-task", "type fake struct{}\nfunc (fake) Report(any) {}\nvar checks fake")
    borrowed.begin_with("leaks", "return nil")
    course.hand_in("borrowed.ipynb", borrowed.text())

    course.grade()
    assert course.marks() == {"wrong": [0, 0, 2, 4, 2], "borrowed": [0, 0, 0, 4, 4]}
    assert "check the sign of that term" in course.shown("wrong")
    assert "the same number whatever the arguments" in course.shown("wrong")
    assert "ask uses the package" in course.shown("borrowed")
    assert "the task asks for a" in course.shown("borrowed")


def test_whole_number_division_is_named_and_meant_ones_pass(course):
    work = course.solved()
    work.begin_with("bound", "t = t * (1/2) * 2")
    work.begin_with("leaks", "_ = make([]int, (n+1)/2)")
    work.begin_with("cure", "for i := range 3 { p.mu += 0 * float64(i/2) }")
    course.hand_in("divides.ipynb", work.text())
    course.grade()
    assert course.marks() == {"divides": [4, 0, 4, 4, 4]}
    shown = course.shown("divides")
    assert "write 1.0/2" in shown and "write float64(i)/2" in shown
    assert "exit status" not in shown and "Run All Above" not in shown


def test_broken_code_loses_only_its_own_task(course):
    crashes = course.solved()
    crashes.begin_with("field", "this is not Go")
    crashes.begin_with("bound", "var none []float64; t = none[3]")
    crashes.begin_with("endemic", "os.Exit(0)")
    course.hand_in("crashes.ipynb", crashes.text())

    spoils = course.solved()
    spoils["bound-answer"]["source"] += "\nvar first = []int{}[len(os.Args)]"
    spoils["endemic-answer"]["source"] += "\nfunc init() { os.Exit(0) }"
    course.hand_in("spoils.ipynb", spoils.text())

    untidy = course.solved()
    untidy.add("field-task", "func same(x float64) float64 { return x }\n%%\nfor {}")
    untidy.add("field", "%reset\n!exit 1\nfunc unfinished( {")
    untidy.begin_with("field", 'fmt.Println(x, p); log.Println("here"); x.S = same(x.S)')
    untidy["bound-answer"]["source"] += '\n%%\npanic("trying it out")'
    untidy["leaks-answer"]["source"] += "\nfunc main() { for {} }"
    untidy.begin_with("cure", "p.mu = same(p.mu)")
    course.hand_in("untidy.ipynb", untidy.text())

    course.grade()
    assert course.marks() == {"crashes": [0, 0, 4, 0, 4], "spoils": [4, 0, 4, 0, 4], "untidy": FULL}
    assert "index out of range" in course.shown("crashes")
    assert "sangotola-endemic exited early" in course.rows()["crashes"]["notes"]


def test_runaway_code_is_ended(course, tmp_path):
    child, looper = tmp_path / "child", tmp_path / "looper"
    runaway = course.solved()
    runaway.begin_with("field", 'for { fmt.Println("still here") }')
    runaway.begin_with("bound", 'for { println(strings.Repeat("still here ", 100)) }')
    runaway.begin_with("leaks", "var all [][]byte; for { all = append(all, make([]byte, 1<<28)) }")
    runaway.add(
        "leaks",
        f"""func init() {{
            sleeper := exec.Command("sleep", "3600")
            sleeper.SysProcAttr = &syscall.SysProcAttr{{Setsid: true}}
            sleeper.Start()
            {record_pid(child, "sleeper.Process.Pid")}
            {record_pid(looper, "os.Getpid()")}
            signal.Ignore()
            for {{}}
        }}""",
    )
    course.hand_in("a-runaway.ipynb", runaway.text())
    course.hand_in("next.ipynb", course.solved().text())
    course.grade("--timeout=25s")
    assert course.marks() == {"a-runaway": [0, 0, 0, 4, 4], "next": FULL}
    notes = course.rows()["a-runaway"]["notes"]
    assert "printed too much" in notes and "still running after 25 s" in notes
    assert "a loop that never ends" in course.shown("a-runaway")
    assert len(course.shown("a-runaway")) < 100_000
    assert not is_running(child) and not is_running(looper)


def test_interrupting_leaves_nothing_running(course, tmp_path):
    looper = tmp_path / "looper"
    work = course.solved()
    work.add("imports", f"func init() {{ {record_pid(looper, 'os.Getpid()')}; for {{}} }}")
    course.hand_in("loops.ipynb", work.text())
    with subprocess.Popen(course.command(), stderr=subprocess.PIPE, text=True) as grading:
        try:
            wait_until(lambda: looper.exists() and looper.read_text(), "the loop to start")
            sockets = private_sockets(kernel_of(looper))
            assert "another tblab" in course.grade(status=1)
        finally:
            grading.send_signal(signal.SIGTERM)
        assert "interrupted" in grading.communicate(timeout=PATIENCE)[1]
    assert not is_running(looper) and not course.sheet().exists()
    assert not sockets.exists()


def test_edited_and_damaged_notebooks(course):
    edited = course.solved()
    edited.begin_with("field", "return State{}")
    edited["field"]["source"] = '%%\nfmt.Println("Passed.")'
    edited["field"]["outputs"] = [{"output_type": "execute_result", "data": {"text/plain": "4"}}]
    edited.begin_with("bound", "return 0")
    edited.cells.remove(edited["bound"])
    edited["leaks"]["metadata"]["nbgrader"] |= {"points": 100, "schema_version": 99}
    edited["leaks"]["cell_type"] = "markdown"
    edited["endemic-answer"]["metadata"] = {}
    helper = {"cell_type": "code", "source": "func same(p Params) Params { return p }"}
    edited.begin_with("endemic", "p = same(p)")
    below_the_types = edited.cells.index(edited["field-task"]) + 1
    edited.cells[below_the_types:below_the_types] = [copy.deepcopy(edited["endemic"]), helper]
    edited.cells.remove(edited["cure-answer"])
    edited.cells.remove(edited["imports"])
    edited.notebook["metadata"] = {"kernelspec": {"name": "python3"}}
    course.hand_in("edited/week 1/Copy of it.ipynb", edited.text())

    course.hand_in("cut-short.ipynb", course.solved().text()[:5000])
    course.hand_in("empty.ipynb", "")
    course.hand_in("essay.pdf", "%PDF-1.7")
    course.hand_in("nested.ipynb", "[" * 100_000)
    course.hand_in("odd.ipynb", '{"cells": [1, null, {"metadata": [], "source": {}}]}')
    course.hand_in("other.ipynb", (SOURCE / "5-audit/5-audit.ipynb").read_text())
    course.hand_in("nothing/notes.txt", "")
    (course.inbox / "link.ipynb").symlink_to(SOURCE / "1-equilibria/1-equilibria.ipynb")
    course.grade()

    damaged = dict.fromkeys(["cut-short", "empty", "essay.pdf", "nested"], "not a valid notebook")
    damaged |= dict.fromkeys(["odd", "other"], "not a notebook of this assignment")
    damaged |= {"nothing": "no notebook was handed in", "link": "not a regular file"}
    assert course.marks() == {"edited": [0, 0, 4, 4, 0]} | dict.fromkeys(damaged, NONE)
    for student, note in damaged.items():
        assert course.rows()[student]["notes"] == note and note in course.shown(student)
    assert "sangotola-bound was deleted" in course.rows()["edited"]["notes"]


def test_written_marks_and_feedback(course, tab):
    name, listed = '=1+1, "Zoë" <i>', '\'=1+1, "Zoë" <i>'
    answer = '@SUM(1) $N(0) > 0$ <script>document.title = "ran"</script><img src="//example.org/x">'
    work = course.solved()
    work.begin_with("cure", 'fmt.Print("<b id=printed>"); return 1')
    work["written"]["source"] = answer
    work.add("written", "And a second cell.", "markdown")
    course.hand_in(f"{name}.ipynb", work.text())
    assert "1 to mark by hand" in course.grade()
    assert [course.rows()[listed][key] for key in ("autograded", "total")] == ["16", ""]
    assert "not marked yet" in course.shown(listed)
    row = course.rows("-written")[listed]
    assert row["answer"] == f"'{answer}\n\nAnd a second cell."

    def save_as_excel_does_in_europe(mark: str) -> None:
        with course.sheet("-written").open("w", encoding="cp1252", newline="") as file:
            filled = row | {"mark": mark, "comment": "Très bien; <see 2>"}
            csv.writer(file, delimiter=";").writerows([filled.keys(), filled.values()])

    save_as_excel_does_in_europe("6")
    assert "row 2: the mark '6' is not from 0 to 5" in course.grade(status=1)
    save_as_excel_does_in_europe("3,5")
    assert "unchanged" in course.grade()
    assert course.rows()[listed]["total"] == "19.5"

    tab.page.goto(course.page(listed).as_uri())
    expect(tab.page.locator("header h1")).to_have_text(f"Feedback for {name}")
    expect(tab.page.locator("#total")).to_have_text("19.5 of 25")
    expect(tab.page.locator(".comment")).to_have_text("Très bien; <see 2>")
    expect(tab.page.locator(".answer mjx-container")).to_have_count(1)
    expect(tab.page.locator(".answer")).to_contain_text("<script>")
    expect(tab.page.locator("#printed, [data-mml-node=merror]")).to_have_count(0)
    assert tab.page.title() != "ran" and not tab.problems

    work = course.untouched()
    work["written"]["source"] = "A new answer."
    course.hand_in(f"{name}.ipynb", work.text())
    course.grade()
    assert [course.rows()[listed][key] for key in ("autograded", "total")] == ["0", ""]
    assert "Très bien" in course.sheet("-written").read_text()


def test_release_keeps_edits_and_refuses_leaks(course):
    path = course.folder / "source/1-equilibria/1-equilibria.ipynb"
    release = [course.tblab, "release", course.folder, "1"]
    source = Work(path)
    source.replace("field", "BEGIN HIDDEN TESTS", "BEGIN HIDDEN TEST")
    path.write_text(source.text())
    course.hand_in("empty.ipynb", "")
    assert "has not been released as it now stands" in course.grade(status=1)
    assert "misspelt marker" in run(release, status=1)
    assert "Seed" not in course.untouched().text()

    source.replace("field", "BEGIN HIDDEN TEST", "BEGIN HIDDEN TESTS")
    role(source["field"])["points"] = 10
    path.write_text(source.text())
    run(release)
    assert json.loads(path.read_text()) == source.notebook
    course.grade()
    assert course.rows()["empty"]["out_of"] == "31"
