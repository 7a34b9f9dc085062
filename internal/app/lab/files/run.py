"""Executes notebooks for `tblab run`, which has checked the arguments."""

import argparse
import asyncio
import re
import signal
import sys
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from urllib.parse import quote, unquote

import nbformat
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from tblab_sockets import PrivateKernelManager

COLOUR = re.compile(r"\x1b\[[0-9;]*m")
NOTEBOOK_LINK = re.compile(r"(?<=\]\()[^()\s]{1,200}\.ipynb(?=[#)])")


class NotebookError(Exception):
    """Why a notebook did not run to its end."""


class Manager(PrivateKernelManager, AsyncKernelManager):
    """The manager of one notebook's kernel."""


def read(path: Path) -> NotebookNode:
    try:
        notebook: NotebookNode = nbformat.read(path, as_version=4)
        nbformat.validate(notebook)
    except Exception as error:  # nbformat raises many kinds, depending on the damage
        raise NotebookError(f"not a valid notebook: {str(error).splitlines()[0]}") from error
    language = notebook.metadata.get("kernelspec", {}).get("language", "go")
    if language.lower() != "go":
        raise NotebookError(f"a {language} notebook; tblab runs Go notebooks")
    return notebook


def describe(cell: NotebookNode) -> str:
    """Returns a failed cell's source and what it said about the failure."""
    parts = ["\n".join("  | " + line for line in cell.source.splitlines())]
    for output in cell.outputs:
        if output.output_type == "stream" and output.name == "stderr":
            parts.append(output.text)
        elif output.output_type == "error":
            parts.extend(output.traceback)
    return COLOUR.sub("", "\n".join(part.rstrip() for part in parts))


@asynccontextmanager
async def running(
    notebook: NotebookNode, folder: Path, timeout: int
) -> AsyncIterator[NotebookClient]:
    """Gives a client on a fresh kernel. Unlike nbclient's own, it lets a signal end the run."""
    manager = Manager(kernel_name="tblab")
    client = NotebookClient(
        notebook, km=manager, timeout=timeout, startup_timeout=180, record_timing=False
    )
    await manager.start_kernel(cwd=str(folder))
    try:
        client.kc = manager.client()
        client.kc.start_channels()
        client.kc.allow_stdin = False
        try:
            await client.kc.wait_for_ready(timeout=client.startup_timeout)
        except RuntimeError as error:
            raise NotebookError(f"the kernel did not start: {error}") from error
        yield client
    finally:
        if client.kc is not None:
            client.kc.stop_channels()
        await manager.shutdown_kernel()


async def execute(notebook: NotebookNode, folder: Path, timeout: int) -> None:
    notebook.metadata.language_info = {"name": "go"}  # for syntax colouring
    async with running(notebook, folder, timeout) as client:
        for index, cell in enumerate(notebook.cells):
            try:
                await client.async_execute_cell(cell, index)
            except CellExecutionError as error:
                raise NotebookError(f"cell {index + 1} failed\n{describe(cell)}") from error
            except CellTimeoutError as error:
                what = f"was still running after {timeout} s (see --timeout)"
                raise NotebookError(f"cell {index + 1} {what}\n{describe(cell)}") from error
            except DeadKernelError as error:  # also how nbclient reports being cancelled
                raise NotebookError(f"cell {index + 1} was stopped") from error


def link_pages(notebook: NotebookNode, source: Path, batch: list[Path]) -> None:
    """Points links to the other notebooks of this run at their pages."""
    pages = {path.resolve(): quote(path.stem + ".html") for path in batch}

    def relink(link: re.Match[str]) -> str:
        return pages.get((source.parent / unquote(link[0])).resolve(), link[0])

    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = NOTEBOOK_LINK.sub(relink, cell.source)


def export(notebook: NotebookNode, source: Path, folder: Path) -> Path:
    from nbconvert import HTMLExporter  # slow to import, and often not needed

    exporter = HTMLExporter(template_name="tblab", embed_images=True)
    metadata = {"name": source.stem, "path": str(source.parent)}
    text, _ = exporter.from_notebook_node(notebook, {"metadata": metadata})
    page = folder / (source.stem + ".html")
    partial = page.with_suffix(".partial")
    partial.write_text(text, encoding="utf-8")
    return partial.replace(page)


async def run(path: Path, batch: list[Path], pages: Path | None, timeout: int) -> bool:
    start = time.monotonic()
    try:
        notebook = read(path)
        await execute(notebook, path.parent, timeout)
        link_pages(notebook, path, batch)
        page = f"  {export(notebook, path, pages)}" if pages else ""
    except (NotebookError, OSError) as error:
        print(f"FAIL  {path}: {error}", file=sys.stderr, flush=True)
        return False
    print(f"ok    {path}  {time.monotonic() - start:.1f} s{page}", flush=True)
    return True


async def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("--html", type=Path)
    parser.add_argument("--timeout", type=int, required=True)
    parser.add_argument("notebooks", type=Path, nargs="+")
    args = parser.parse_args()

    interrupted = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, interrupted.set)
    interruption = asyncio.create_task(interrupted.wait())
    passed = True
    for path in args.notebooks:
        task = asyncio.create_task(run(path, args.notebooks, args.html, args.timeout))
        await asyncio.wait([task, interruption], return_when=asyncio.FIRST_COMPLETED)
        if interrupted.is_set():
            task.cancel()
            await asyncio.wait([task])
            return 1
        passed &= task.result()
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(asyncio.run(main()))
