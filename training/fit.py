"""Gradient descent over a folder of examples."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import torch

from chance import Chance
from examples import load
from network import Network

EXAMPLES_PER_STEP = 4
# Muon orthogonalises each matrix's step, which learns in far fewer steps than Adam alone.
RATE, WEIGHT_DECAY = 0.004, 0.02
WARM_UP_STEPS = 50
# The rate holds for this share of the steps, and then falls to 0.
STEADY_SHARE = 0.4
CHECKPOINT_STEPS = 500
# Short excerpts teach the most for their cost. A few whole examples teach the long memories.
EXCERPT_FRAMES = 110
WHOLE_SHARE = 0.1


@dataclass
class Progress:
    chance: Chance
    torch_state: torch.Tensor
    step: int = 0
    queue: list[int] = field(default_factory=list)
    memos: dict[int, dict[str, torch.Tensor]] = field(default_factory=dict)
    usual_norm: float = float("inf")


def excerpt(chance: Chance, frames: int) -> slice:
    if chance.happens(WHOLE_SHARE):
        start = chance.pick([0, max(0, frames - 4 * EXCERPT_FRAMES)])
        return slice(start, start + 4 * EXCERPT_FRAMES)
    start = max(0, min(frames - EXCERPT_FRAMES, chance.whole(-EXCERPT_FRAMES // 2, frames - EXCERPT_FRAMES // 2)))
    return slice(start, start + EXCERPT_FRAMES)


def fit(network: Network, paths: list[Path], steps: int, jitter: float, chance: Chance, checkpoint: Path) -> None:
    """Each example's features are scaled and shifted at random by about `jitter`. It goes on from `checkpoint`."""
    matrices = [value for name, value in network.named_parameters() if name.endswith("weight") and min(value.shape) > 8]
    others = [value for value in network.parameters() if all(value is not matrix for matrix in matrices)]
    optimisers = [
        torch.optim.Muon(matrices, RATE, weight_decay=WEIGHT_DECAY, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, RATE, (0.9, 0.98), weight_decay=0),
    ]
    trained: list[Network | torch.optim.Optimizer] = [network, *optimisers]
    progress = Progress(chance, torch.get_rng_state())
    if checkpoint.exists():
        progress, states = torch.load(checkpoint, weights_only=False)
        for item, state in zip(trained, states):
            item.load_state_dict(state)
    torch.set_rng_state(progress.torch_state)
    chance, losses = progress.chance, defaultdict(list)
    for step in range(progress.step + 1, steps + 1):
        for _ in range(EXAMPLES_PER_STEP):
            progress.queue = progress.queue or list(chance.generator.permutation(len(paths)))
            index = progress.queue.pop()
            example = load(paths[index])
            frames = excerpt(chance, len(example.features))
            loss = example.loss(network, frames, jitter, progress.memos.setdefault(index, {}))
            loss.backward()
            losses[example.kind].append(loss.item())
        largest = 2 * progress.usual_norm
        norm = float(torch.nn.utils.clip_grad_norm_(network.parameters(), largest))
        progress.usual_norm = norm if step == 1 else 0.98 * progress.usual_norm + 0.02 * min(norm, largest)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = RATE * min(
                step / WARM_UP_STEPS, 1, (1 - step / steps) / (1 - STEADY_SHARE)
            )
            optimiser.step()
        network.zero_grad()
        if step % CHECKPOINT_STEPS == 0 or step == steps:
            progress.step, progress.torch_state = step, torch.get_rng_state()
            torch.save((progress, [item.state_dict() for item in trained]), checkpoint.with_suffix(".part"))
            checkpoint.with_suffix(".part").rename(checkpoint)
            means = (f"{kind} {np.mean(values):.2f}" for kind, values in sorted(losses.items()))
            print(f"{step:6}: " + ", ".join(means), flush=True)
            losses.clear()
