#!/usr/bin/env python3
"""An example solver plugin. This file speaks the protocol; local.py solves.

It needs grpcio and protobuf, and the module that protoc writes beside it:

    protoc -I ../../../framework/plugin --python_out=. dpd_plugin_v1.proto
"""

import os
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import islice

import dpd_plugin_v1_pb2 as pb  # type: ignore[import]
import grpc  # type: ignore[import]

from local import Answer, Problem, Row, Use, at_price, meet_allocation


def patched(rows: list[Row], change: pb.Table, width: int) -> list[Row]:
    rows = (rows + [[]] * change.size)[: change.size]
    for position, k in enumerate(change.changed):
        rows[k] = change.numbers[position * width : (position + 1) * width]
    return rows


def updated(old: Problem, change: pb.Problem) -> Problem:
    n = len(change.lower)
    terms = old.terms + [[]] * len(change.cost.terms)
    uses = old.uses or [Use([], False)] * len(change.uses)
    return Problem(
        lower=list(change.lower),
        upper=list(change.upper),
        constraints=patched(old.constraints, change.constraints, n + 2),
        quadratic=list(change.cost.quadratic),
        terms=[patched(term, table, n + 1) for term, table in zip(terms, change.cost.terms)],
        uses=[Use(patched(use.planes, new.planes, n + 1), new.equality) for use, new in zip(uses, change.uses)],
    )


class Agents:
    """The agents of one stream."""

    def __init__(self) -> None:
        self.problems: dict[int, Problem] = {}
        self.weights: dict[int, list[tuple[float, float]]] = {}

    def prepare(self, batch: pb.SolverBatch) -> None:
        for agent in batch.closed:
            self.problems.pop(agent, None)
            self.weights.pop(agent, None)
        for change in batch.problems:
            self.problems[change.agent] = updated(self.problems.get(change.agent, Problem()), change)
        weights = zip(batch.linear, batch.quadratic)
        for agent in batch.reweighted:
            self.weights[agent] = list(islice(weights, len(self.problems[agent].uses)))

    def solve(self, agent: int, goal: int, targets: Iterator[float]) -> Answer:
        problem = self.problems[agent]
        target = [Fraction(number) for number in islice(targets, len(problem.uses))]
        if goal == pb.MEET_ALLOCATION:
            return meet_allocation(problem, target, self.weights[agent])
        return at_price(problem, target, with_cost=goal == pb.COST_AT_PRICE)


def solvers(batches: Iterator[pb.SolverBatch], _context: object) -> Iterator[pb.SolverReply]:
    """Answers each batch. An exception ends the stream, and the host shows its text."""
    agents = Agents()
    for batch in batches:
        agents.prepare(batch)
        reply, targets, last_word = pb.SolverReply(), iter(batch.targets), time.monotonic()
        for k, (agent, goal) in enumerate(zip(batch.agents, batch.goals)):
            answer = agents.solve(agent, goal, targets)
            reply.values.append(float(answer.value))
            reply.x.extend(map(float, answer.x))
            reply.slack.extend(map(float, answer.slack))
            reply.price.extend(map(float, answer.price))
            if answer.empty:
                reply.empty.append(k)
            if time.monotonic() > last_word + 1:
                last_word = time.monotonic()
                yield pb.SolverReply(working=True)
        yield reply


def describe(_request: pb.Nothing, _context: object) -> pb.Description:
    return pb.Description(kind="solver", name="rational", version="1.0.0", summary="an example: slow, and exact")


def configure(_settings: pb.Settings, _context: object) -> pb.Verdict:
    return pb.Verdict()


def main() -> None:
    if os.environ.get("DPD_PLUGIN_COOKIE") != "dpd":
        sys.exit(f"This is a plugin, which dpd starts by itself: dpd run FILE --solver {sys.argv[0]}")
    unary, stream = grpc.unary_unary_rpc_method_handler, grpc.stream_stream_rpc_method_handler
    service = grpc.method_handlers_generic_handler(
        "dpd.plugin.v1.Plugin",
        {
            "Describe": unary(describe, pb.Nothing.FromString, pb.Description.SerializeToString),
            "Configure": unary(configure, pb.Settings.FromString, pb.Verdict.SerializeToString),
            "Solvers": stream(solvers, pb.SolverBatch.FromString, pb.SolverReply.SerializeToString),
        },
    )
    server = grpc.server(ThreadPoolExecutor(2), [service], options=[("grpc.max_receive_message_length", -1)])
    socket = os.path.join(os.environ["PLUGIN_UNIX_SOCKET_DIR"], "socket")
    server.add_insecure_port(f"unix:{socket}")
    server.start()
    print(f"1|1|unix|{socket}|grpc", flush=True)
    sys.stdin.read()  # It ends when the host is done, or dead.
    os._exit(0)  # sys.exit would wait for a solve under way.


if __name__ == "__main__":
    main()
