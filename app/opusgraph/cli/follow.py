import argparse
import math
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial

import orjson
from filelock import FileLock, Timeout

from opusgraph.catalog import Catalog
from opusgraph.catalog.backups import trial_copy
from opusgraph.catalog.following import national, peer
from opusgraph.catalog.following.follower import Follower
from opusgraph.catalog.following.remote import Remote
from opusgraph.catalog.imports.rejects import Rejects
from opusgraph.cli import changing
from opusgraph.cli import options as shared
from opusgraph.errors import FeedError, SettingError
from opusgraph.settings import Settings


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("feed", metavar="FEED", help="the address of LC's feed, or of another Opusgraph's /changes")
    shared.add_data(parser)
    shared.add_profile(parser)
    shared.add_dry_run(parser)
    changing.add_only(parser)
    changing.add_changes(parser)
    parser.add_argument(
        "--since", default="", metavar="WHEN", help="begin here: a day, or in an Opusgraph's feed a change number"
    )
    parser.add_argument(
        "--look-back",
        type=int,
        default=national.LOOK_BACK,
        metavar="DAYS",
        help=f"how late an item may come (default: {national.LOOK_BACK})",
    )
    parser.add_argument(
        "--rate",
        type=float,
        metavar="N",
        help=f"requests a second (default: {national.RATE}, and {peer.RATE} to an Opusgraph)",
    )
    parser.add_argument("--json", action="store_true", help="print the report as JSON")


def run(options: argparse.Namespace) -> int:
    settings, failure = shared.settings_from(options), None
    if options.look_back < 0 or not (options.rate is None or (math.isfinite(options.rate) and options.rate >= 0.001)):
        raise SettingError("--rate must be at least 0.001, and --look-back at least 0.")
    changing.check_changes(options.changes)
    with ExitStack() as stack:
        remote = stack.enter_context(closing(Remote(options.feed, options.rate or peer.RATE, shared.tell)))
        catalog = stack.enter_context(trial_copy(settings) if options.dry_run else Catalog.open(settings))
        if not options.dry_run:
            stack.callback(_only_follower(settings).release)
        rejects = stack.enter_context(Rejects(None if options.dry_run else Rejects.new_path(settings.data)))
        with changing.progress(options.feed) as show:
            follower = Follower(
                catalog,
                remote,
                only=options.only,
                since=options.since,
                rate=options.rate,
                look_back=options.look_back,
                on_reject=partial(rejects.add, options.feed),
                tell=lambda words: show(words, None),
            )
            try:
                failure = follower.run().uselessness
            except FeedError as error:
                failure = str(error)
        importer, place = follower.importer, follower.place
        report = replace(importer.report, import_id=None) if options.dry_run else importer.report
        if failure:
            shared.tell(f"opusgraph: {failure}")
        if options.json:
            state = {"place": place.at or None, "owed": list(place.owed), "dryRun": options.dry_run, "error": failure}
            shared.report(orjson.dumps({"feed": place.feed, **report.to_json(), **state}).decode())
        elif report.records:
            shared.report("\n".join(changing.summary(place.feed, report)))
        elif not failure:
            shared.report(f"{place.feed}: nothing new")
        if place.owed and not options.dry_run:
            shared.tell(f"The next run tries {shared.counted(len(place.owed), 'records')} again.")
        if rejects.count and rejects.path:
            shared.tell(f"The rejected records are in {rejects.path}")
        if report.records or not failure:
            changing.write_changes(catalog, options.changes, [importer.number] if importer.number else [])
        changing.finish(settings, catalog, options.dry_run)
    is_partial = report.records and not report.uselessness
    return 2 if failure and not is_partial else 1 if failure or report.fates["rejected"] else 0


def _only_follower(settings: Settings) -> FileLock:
    settings.data.mkdir(parents=True, exist_ok=True)
    lock = FileLock(settings.data / "following.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise SettingError("This catalogue is following a feed already.", remedy="Wait until that has ended.") from None
    return lock
