"""Gradient descent over a folder of examples."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import torch

from chance import Chance
from examples import load
from network import Network

EXAMPLES_PER_STEP = 4
# Muon orthogonalises each matrix's step, which learns in far fewer steps than Adam alone.
MATRIX_RATE, OTHER_RATE, WEIGHT_DECAY = 0.004, 0.004, 0.02
WARM_UP_STEPS = 50
REPORT_STEPS = 500
# Short excerpts teach the most for their cost. A few whole examples teach the long memories.
EXCERPT_FRAMES = 110
WHOLE_SHARE = 0.1


def excerpt(chance: Chance, frames: int) -> slice:
    if chance.happens(WHOLE_SHARE):
        return slice(0, 4 * EXCERPT_FRAMES)
    start = max(0, min(frames - EXCERPT_FRAMES, chance.whole(-EXCERPT_FRAMES // 2, frames - EXCERPT_FRAMES // 2)))
    return slice(start, start + EXCERPT_FRAMES)


def fit(
    network: Network,
    paths: list[Path],
    rates: dict[int, float],
    chance: Chance,
    jitter: float = 0,
) -> None:
    """`rates` gives the share of the full rate at some steps, the last of which ends the fit.

    Each example's features are scaled and shifted at random by about `jitter`.
    """
    steps = max(rates)
    matrices = [value for name, value in network.named_parameters() if name.endswith("weight") and min(value.shape) > 4]
    others = [value for value in network.parameters() if all(value is not matrix for matrix in matrices)]
    optimisers = [
        torch.optim.Muon(matrices, MATRIX_RATE, weight_decay=WEIGHT_DECAY, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, OTHER_RATE, (0.9, 0.98), weight_decay=0),
    ]
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(
            optimiser,
            lambda step: min((step + 1) / WARM_UP_STEPS, float(np.interp(step, list(rates), list(rates.values())))),
        )
        for optimiser in optimisers
    ]
    queue: list[int] = []
    memos: dict[int, dict[str, float]] = defaultdict(dict)
    losses, usual_norm = defaultdict(list), float("inf")
    for step in range(1, steps + 1):
        for _ in range(EXAMPLES_PER_STEP):
            queue = queue or list(chance.generator.permutation(len(paths)))
            index = queue.pop()
            example = load(paths[index])
            loss = example.loss(network, excerpt(chance, len(example.features)), jitter, memos[index])
            loss.backward()
            losses[example.kind].append(loss.item())
        norm = float(torch.nn.utils.clip_grad_norm_(network.parameters(), 2 * usual_norm))
        usual_norm = norm if step == 1 else 0.98 * usual_norm + 0.02 * min(norm, 2 * usual_norm)
        for optimiser, schedule in zip(optimisers, schedules):
            optimiser.step()
            schedule.step()
        network.zero_grad()
        if step % REPORT_STEPS == 0 or step == steps:
            print(f"{step:6}: " + ", ".join(f"{kind} {np.mean(values):.2f}" for kind, values in sorted(losses.items())))
            losses.clear()
