"""The network in PyTorch's own layers, whose outputs the engine's tests hold the Rust one to."""

import math

import torch
from torch import Tensor
from torch.nn.functional import relu

from layers import TAPS, Convolution, Recurrence
from network import GROUP_PLACES, Network

# Those of the test in `engine/src/dsp/network`.
FRAMES, PLACES, PACE = 6, 24, 0.5


def convolved(layer: Convolution, values: Tensor) -> Tensor:
    filtered = torch.stack([layer.taps[tap] * values.roll(TAPS // 2 - tap, 1) for tap in range(TAPS)]).sum(0)
    return values + relu(layer.dense(filtered))


def remembered(layer: Recurrence, values: Tensor, log_pace: float) -> Tensor:
    inputs = layer.inputs(values)
    states = [torch.zeros_like(inputs[0])]
    for gates, given in zip((layer.gates(values) + log_pace).sigmoid(), inputs):
        states.append(torch.lerp(states[-1], given, gates))
    return torch.stack(states[1:])


def forward(network: Network, features: Tensor, log_pace: float) -> tuple[Tensor, Tensor]:
    """As `Network.forward`, but from floats."""
    places = convolved(network.early, relu(network.entry(features)))
    places = relu(places + network.place_return(remembered(network.place_memory, places, log_pace)))
    groups = convolved(network.across, relu(network.gather(places.unflatten(1, (-1, GROUP_PLACES)).mean(2))))
    groups = relu(groups + network.group_return(remembered(network.group_memory, groups, log_pace)))
    whole = relu(network.means(groups.mean(1, True)) + network.peaks(groups.amax(1, True)))
    whole = relu(whole + network.whole_return(remembered(network.whole_memory, whole, log_pace)))
    context = network.scatter(relu(groups + network.broadcast(whole))).repeat_interleave(GROUP_PLACES, 1)
    places = convolved(network.late, relu(network.blend(places) + context))
    return network.exit(places), network.summary(whole)[:, 0]


@torch.no_grad()
def outputs(network: Network) -> bytes:
    """Each frame's logits for a fixed input, as floats. It rounds the weights as they are packed."""
    for weights in network.parameters():
        weights.copy_(weights.bfloat16())
    indices = torch.arange(FRAMES * PLACES * network.entry.in_features).view(FRAMES, PLACES, -1)
    places, summary = forward(network, indices**2 % 61 / 32 - 1, math.log(PACE))
    return torch.cat([places.flatten(1), summary], 1).numpy().astype("<f4").tobytes()
