"""What processes tried to use, and why any was refused."""

from collections import Counter
from collections.abc import Iterator

from sim.report.blocks import Block, Paragraph
from sim.report.run import MOST_ROWS, View
from sim.results.isolation import Access
from sim.results.run import Result

ORDER = 15


def blocks(result: Result, view: View) -> Iterator[Block]:
    apps = {process: app for app, process in result.app_processes.items()}
    tally = list(Counter(_account(access, apps) for access in result.accesses).items())
    shown = tally if view.full else tally[:MOST_ROWS]
    lines = [text + (f" ({count:,} times)" if count > 1 else "") for text, count in shown]
    if len(shown) < len(tally):
        lines.append(f"--full lists {len(tally) - len(shown):,} more.")
    if lines:
        yield Paragraph("\n".join(lines), "Sockets, files and permissions")


def _account(access: Access, apps: dict[str, str]) -> str:
    attempt = f"{apps.get(access.process, access.process)}: {access.action} {access.target}"
    if access.error is None:
        return f"{attempt}: ok"
    return f"{attempt}: {access.status}\n    {access.error}: {access.reason}"
