"""The twin of `engine/src/dsp/network`: the same layers in the same order, over all frames at once."""

import torch
from torch import Tensor, nn
from torch.nn.functional import relu

from layers import Convolution, Dense, Recurrence, widened
from recorder import STEPS_PER_UNIT

NARROW, WIDE, PLACE_STATE, GROUP_STATE, GROUP_PLACES, SUMMARY = 32, 64, 16, 32, 8, 4


class Network(nn.Module):
    def __init__(self, features: int, outputs: int) -> None:
        super().__init__()
        self.entry = Dense(features, NARROW)
        self.early = Convolution(NARROW)
        self.place_memory = Recurrence(NARROW, PLACE_STATE)
        self.place_return = Dense(PLACE_STATE, NARROW)
        self.gather = Dense(NARROW, WIDE)
        self.across = Convolution(WIDE)
        self.group_memory = Recurrence(WIDE, GROUP_STATE)
        self.group_return = Dense(GROUP_STATE, WIDE)
        self.means = Dense(WIDE, WIDE)
        self.peaks = Dense(WIDE, WIDE)
        self.whole_memory = Recurrence(WIDE, WIDE)
        self.whole_return = Dense(WIDE, WIDE)
        self.summary = Dense(WIDE, SUMMARY)
        self.broadcast = Dense(WIDE, WIDE)
        self.scatter = Dense(WIDE, NARROW)
        self.blend = Dense(NARROW, NARROW)
        self.late = Convolution(NARROW)
        self.exit = Dense(NARROW, outputs)

    def forward(self, features: Tensor, log_pace: float, jitter: float) -> tuple[Tensor, Tensor]:
        """Takes bytes, as frames by places by features, and gives the logits of each place and of each frame."""
        places = self.early(self.entry.jittered(widened(features, 1 / STEPS_PER_UNIT), jitter))
        places = self.place_return.rectified(self.place_memory(places, log_pace), places)
        groups = self.across(self.gather.rectified(places.unflatten(1, (-1, GROUP_PLACES)).sum(2) / GROUP_PLACES))
        groups = self.group_return.rectified(self.group_memory(groups, log_pace), groups)
        whole = self.means.rectified(groups.mean(1, True), self.peaks.linear(groups.amax(1, True)))
        whole = self.whole_return.rectified(self.whole_memory(whole, log_pace), whole)
        groups = relu(groups + self.broadcast.linear(whole))
        places = self.late(self.blend.rectified(places, self.scatter.linear(groups)))
        logits = self.exit.linear(places)[..., : self.exit.out_features]
        return logits.float(), self.summary.linear(whole)[:, 0, :SUMMARY].float()

    def packed(self) -> bytes:
        """The weights as the engine reads them: bfloat16, with each bias before its matrix."""

        def rows(layer: nn.Module) -> list[Tensor]:
            if isinstance(layer, Recurrence):
                return [torch.cat(pair, -1) for pair in zip(rows(layer.gates), rows(layer.inputs))]
            if isinstance(layer, Convolution):
                return [layer.taps, *rows(layer.dense)]
            assert isinstance(layer, nn.Linear)
            return [layer.bias, layer.weight.T]

        values = torch.cat([row.detach().flatten() for layer in self.children() for row in rows(layer)])
        return values.bfloat16().view(torch.int16).numpy().astype("<i2").tobytes()
