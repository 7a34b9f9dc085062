"""Opens the first release's notebooks, which ask for the kernel by its earlier name."""

from typing import Any

from jupyter_server.services.contents.largefilemanager import AsyncLargeFileManager


class ContentsManager(AsyncLargeFileManager):
    """JupyterLab finds the kernel by itself only for a notebook that also names its language."""

    async def get(self, *args: Any, **kwargs: Any) -> Any:
        model = await super().get(*args, **kwargs)  # type: ignore[no-untyped-call]
        if model["type"] == "notebook" and model["content"]:
            kernel = model["content"].get("metadata", {}).get("kernelspec")
            if isinstance(kernel, dict) and kernel.get("name") == "gonb":
                kernel["name"] = "tblab"
        return model
