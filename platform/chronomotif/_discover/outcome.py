"""The findings and the searches of `discover`, in words and as plain values."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from chronomotif._derive.options import Derivation
from chronomotif._discover.findings import Discovered, TestedSearch
from chronomotif._feedback import count_of
from chronomotif._miners.registry import MINERS
from chronomotif._mining.options import RunOptions
from chronomotif._mining.view import RunView
from chronomotif._mining.words import listed
from chronomotif._model.pattern import Pattern
from chronomotif._options import as_flags, changed_flags


@dataclass(frozen=True)
class StatedFinding:
    view: RunView
    pattern: Pattern
    command: str

    @property
    def text(self) -> str:
        return self.view.wording.finding(self.pattern)

    @property
    def facts(self) -> str:
        name = self.pattern.id if self.view.record.id else f"{self.view.miner.name} miner"
        return f"{name}, p = {self.pattern.measures['p_adjusted']:.2g}"


@dataclass(frozen=True, eq=False)
class Outcome:
    """`views` has the run of each search. A run names its graph if that is stored."""

    graph: str | None
    discovered: Discovered
    views: Sequence[RunView]

    @property
    def narrowed(self) -> str | None:
        """What was left out of the searches. With no search, nothing was."""
        return self.discovered.narrowed if self.discovered.searches else None

    @cached_property
    def findings(self) -> list[StatedFinding]:
        findings = []
        for number, position in self.discovered.order:
            view = self.views[number]
            [pattern] = view.patterns.take(np.array([position]))
            rank = view.record.options["ranks"][position]
            findings.append(StatedFinding(view, pattern, self._command(number, rank)))
        return findings

    @property
    def headline(self) -> str:
        where = f" in {self.graph}" if self.graph else ""
        if self.narrowed:
            where = f" in the searched part of {self.graph or 'the graph'}"
        if not self.discovered.searches:
            return f"No search for patterns suits the data{where}."
        if not self.findings:
            return f"No pattern{where} stands out from chance."
        copies = min(each.view.record.summary["shuffles_searched"] for each in self.findings)
        subject = "It is" if len(self.findings) == 1 else "Each is"
        return (
            f"{count_of(len(self.findings), 'finding')}{where}. {subject} beyond what {copies:,} shuffled copies "
            "that keep the members' habits gave."
        )

    @property
    def chance_lines(self) -> list[str]:
        """Say, for each kind of copy that was made, what it keeps."""
        summaries = [search.mined.record.summary for search in self.discovered.searches]
        return list(dict.fromkeys(line for summary in summaries for line in _kept_lines(summary)))

    @property
    def searched_text(self) -> str:
        """Say in a short paragraph what was looked for, what was left untold, and what was skipped."""
        searches = self.discovered.searches
        sentences = []
        if searches:
            questions = dict.fromkeys(search.planned.proposal.question for search in searches)
            sentences.append(f"Looked for: {'; '.join(questions)}.")
        untold = sum(search.significant for search in searches) - len(self.findings)
        if untold:
            sentences.append(
                f"{count_of(untold, 'more pattern')} beyond chance {'is' if untold == 1 else 'are'} left out, as "
                "variants or weaker cases. The commands list them."
            )
        for search in searches:
            if stopped := search.mined.record.stopped:
                sentences.append(f"The search for {search.planned.proposal.title} is incomplete: {stopped}.")
        miners_by_reason: dict[str, list[str]] = {}
        for each in self.discovered.skipped:
            miners_by_reason.setdefault(each.reason.partition(". ")[0], []).append(
                each.question or MINERS[each.miner].topic or each.miner
            )
        if miners_by_reason:
            clauses = [
                f"{listed([*dict.fromkeys(names)])} ({reason})" for reason, names in miners_by_reason.items()
            ]
            sentences.append(f"Skipped: {'; '.join(clauses)}.")
        return " ".join(sentences)

    @property
    def search_lines(self) -> list[str]:
        """Say what each search looked for, with what result, and why the others were skipped."""
        lines = []
        for search in self.discovered.searches:
            record, title = search.mined.record, search.planned.proposal.title
            result = count_of(record.summary["patterns"], "pattern")
            if record.summary["patterns"]:
                result += f"; new and well beyond chance: {search.significant or 'none'}"
            cut_short = f" The search is incomplete: {record.stopped}." if record.stopped else ""
            lines.append(f"{title[0].upper()}{title[1:]} ({record.miner}): {result}.{cut_short}")
        for skipped in self.discovered.skipped:
            what = (
                f"{skipped.question} ({skipped.miner})" if skipped.question else f"the {skipped.miner} miner"
            )
            lines.append(f"Skipped {what}, because {skipped.reason}.")
        return lines

    def to_dict(self) -> dict[str, Any]:
        findings = [
            {
                "miner": each.view.miner.name,
                "text": each.text,
                "p_adjusted": each.pattern.measures["p_adjusted"],
                "command": each.command,
                "run": each.view.record.id,
                "graph": each.view.record.graph,
                "pattern": each.pattern.to_dict(),
            }
            for each in self.findings
        ]
        searched = [self._searched(number, each) for number, each in enumerate(self.discovered.searches)]
        searched += [
            {"miner": each.miner, "question": each.question, "skipped": each.reason}
            for each in self.discovered.skipped
        ]
        options = {
            name: getattr(self.discovered.options, name) for name in ("effort", "alpha", "top", "seed")
        }
        described = {"graph": self.graph, "options": options, "narrowed": self.narrowed}
        return described | {"findings": findings, "searched": searched}

    def _searched(self, number: int, search: TestedSearch) -> dict[str, Any]:
        record, planned = search.mined.record, search.planned
        return {
            "miner": record.miner,
            "question": planned.proposal.title,
            "skipped": None,
            "derivations": [{"name": each._name, **asdict(each)} for each in planned.proposal.derivations],
            "options": asdict(planned.miner.options),
            "shuffle": " ".join(_kept_lines(record.summary)),
            "shuffles": record.summary.get("shuffles_searched", 0),
            "patterns": record.summary["patterns"],
            "significant": search.significant,
            "findings": len(search.mined.result.patterns),
            "complete": record.stopped is None,
            "command": self._command(number),
        }

    def _command(self, number: int, rank: int | None = None) -> str:
        """Give the command line of a search. It derives the graph first, unless that is stored."""
        search, name = self.discovered.searches[number], self.views[number].record.graph
        planned, used, commands = search.planned, search.mined.record.options, []
        if name is None:
            name = self.graph or "GRAPH"
            for derivation in planned.proposal.derivations:
                source, name = name, derived_name(name, derivation)
                commands.append(
                    as_flags(
                        ["chronomotif", "derive", derivation._name, source, name], changed_flags(derivation)
                    )
                )
        selection = planned.selection
        shared = RunOptions(
            around=selection.around,
            hops=selection.hops if selection.around else RunOptions.hops,
            start=planned.graph.axis.texts[selection.first] if selection.first else None,
            max_patterns=used["max_patterns"] if search.mined.record.stopped else RunOptions.max_patterns,
            shuffles=used["shuffles"],
            seed=used["seed"] or None,
        )
        flags = changed_flags(planned.miner.options) | changed_flags(shared)
        commands.append(as_flags(["chronomotif", "mine", planned.miner.name, name], flags))
        return " && ".join(commands) + (f"  # pattern {rank}" if rank and rank > 1 else "")


def _kept_lines(summary: Mapping[str, Any]) -> list[str]:
    return [f"The shuffle {name!r} keeps {what}." for name, what in summary.get("copies_keep", {}).items()]


def derived_name(source: str, derivation: Derivation) -> str:
    return f"{source}-{derivation._name}"
