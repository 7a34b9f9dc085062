"""The program behind `tblab release` and `tblab grade`."""

import argparse
import signal
import sys
import warnings
from pathlib import Path

from tblab_folder import Course, CourseError
from tblab_grade import grade
from tblab_release import release

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def interrupt(*_: object) -> None:
    for number in STOP_SIGNALS:  # a second signal must not cut the cleaning up short
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


def main() -> int:
    parser = argparse.ArgumentParser()
    commands = parser.add_subparsers(dest="command", required=True)
    releasing = commands.add_parser("release")
    releasing.add_argument("--shipped", type=Path, required=True)
    releasing.add_argument("course", type=Path)
    releasing.add_argument("assignments", nargs="*")
    grading = commands.add_parser("grade")
    grading.add_argument("--timeout", type=float, required=True)
    grading.add_argument("--force", action="store_true")
    grading.add_argument("course", type=Path)
    grading.add_argument("assignment")
    grading.add_argument("submissions", type=Path)
    args = parser.parse_args()

    # SQLAlchemy objects to the way in which nbgrader adds every new submission.
    warnings.filterwarnings("ignore", "Object of type .* not in session")
    for number in STOP_SIGNALS:
        signal.signal(number, interrupt)
    try:
        course = Course(args.course)
        if args.command == "release":
            release(course, args.shipped, args.assignments)
        else:
            grade(course, args.assignment, args.submissions, args.timeout, args.force)
    except (CourseError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
