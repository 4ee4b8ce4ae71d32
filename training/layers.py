"""The network's layers, over all frames at once. `layers.c` does their arithmetic.

Values are bfloat16, with the channels last and padded with zeros to whole blocks.
"""

import ctypes
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn

BLOCK, TAPS = 32, 5


@cache
def library() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        source, built = Path(__file__).with_suffix(".c"), f"{folder}/layers.so"
        flags = ["-O3", "-march=native", "-fno-strict-aliasing", "-Wno-psabi", "-shared", "-fPIC"]
        subprocess.run(["cc", *flags, source, "-o", built], check=True)
        return ctypes.CDLL(built)


def call(name: str, *arguments: Tensor | float | None) -> None:
    """Tensors must be contiguous."""
    getattr(library(), name)(
        *(
            ctypes.c_void_p(value.data_ptr())
            if isinstance(value, Tensor)
            else ctypes.c_float(value)
            if isinstance(value, float)
            else ctypes.c_long(value or 0)
            for value in arguments
        )
    )


def rows_like(values: Tensor, channels: int) -> Tensor:
    return torch.empty(*values.shape[:-1], channels + -channels % BLOCK, dtype=torch.bfloat16)


def row_count(values: Tensor) -> int:
    return values.numel() // values.shape[-1]


def widened(features: Tensor, scale: float) -> Tensor:
    """From bytes."""
    values = rows_like(features, features.shape[-1])
    call("widen", row_count(features), features.shape[-1], features.contiguous(), values, scale)
    return values


class Product(torch.autograd.Function):
    @staticmethod
    def forward(
        context: Any, inputs: Tensor, weights: Tensor, bias: Tensor, added: Tensor | None, rectifies: bool
    ) -> Tensor:
        (outs, ins), rows = weights.shape, row_count(inputs)
        outputs, repeats = rows_like(inputs, outs), 1 if added is None else rows // row_count(added)
        call("dense", rows, ins, outs, inputs, weights, 1, ins, bias, added, repeats, rectifies, outputs)
        context.save_for_backward(inputs, weights, outputs if rectifies else None)
        context.added_shape, context.repeats = None if added is None else added.shape, repeats
        return outputs

    @staticmethod
    def backward(context: Any, *given: Tensor) -> tuple[Tensor | None, ...]:
        inputs, weights, outputs = context.saved_tensors
        (outs, ins), rows, slopes = weights.shape, row_count(inputs), given[0].contiguous()
        of_sums, of_weights = slopes if outputs is None else torch.empty_like(slopes), torch.empty(outs, ins + 1)
        call("dense_slopes", rows, ins, outs, inputs, outputs, slopes, of_sums, of_weights)
        of_inputs = of_added = None
        if context.needs_input_grad[0]:
            of_inputs = torch.empty_like(inputs)
            call("dense", rows, outs, ins, of_sums, weights, ins, 1, None, None, 1, False, of_inputs)
        if context.added_shape:
            shared = of_sums.view(-1, context.repeats, of_sums.shape[-1])
            of_added = (shared if context.repeats == 1 else shared.sum(1)).view(context.added_shape)
        return of_inputs, of_weights[:, :ins], of_weights[:, ins], of_added, None


class Filter(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, inputs: Tensor, taps: Tensor) -> Tensor:
        call("filter", *inputs.shape, inputs, taps, outputs := torch.empty_like(inputs))
        context.save_for_backward(inputs, taps)
        return outputs

    @staticmethod
    def backward(context: Any, *given: Tensor) -> tuple[Tensor, ...]:
        (inputs, taps), slopes = context.saved_tensors, given[0].contiguous()
        call("filter", *inputs.shape, slopes, taps.flip(0), of_inputs := torch.empty_like(inputs))
        call("filter_slopes", *inputs.shape, inputs, slopes, of_taps := torch.empty_like(taps))
        return of_inputs, of_taps


class Scan(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, inputs: Tensor) -> Tensor:
        frames, places, state = inputs.shape[0], inputs.shape[1], inputs.shape[2] // 2
        call("recur", frames, places, state, inputs, torch.zeros(places, state), outputs := rows_like(inputs, state))
        context.save_for_backward(inputs, outputs)
        return outputs

    @staticmethod
    def backward(context: Any, *given: Tensor) -> Tensor:
        (inputs, outputs), slopes = context.saved_tensors, given[0].contiguous()
        frames, places, state = inputs.shape[0], inputs.shape[1], inputs.shape[2] // 2
        carried, of_inputs = torch.zeros(places, state), torch.empty_like(inputs)
        call("recur_slopes", frames, places, state, inputs, outputs, slopes, carried, of_inputs)
        return of_inputs


class Dense(nn.Linear):
    def linear(self, values: Tensor) -> Tensor:
        sums: Tensor = Product.apply(values, self.weight, self.bias, None, False)
        return sums

    def rectified(self, values: Tensor, added: Tensor | None = None) -> Tensor:
        """`added` goes in before the rectifier. If it has fewer rows, each serves as many in turn."""
        sums: Tensor = Product.apply(values, self.weight, self.bias, added, True)
        return sums

    def jittered(self, values: Tensor, spread: float) -> Tensor:
        """As `rectified`, with each input scaled and shifted by one random amount for all rows."""
        scales, shifts = spread * torch.randn(2, self.in_features)
        sums: Tensor = Product.apply(values, self.weight * scales.exp(), self.bias + self.weight @ shifts, None, True)
        return sums


class Recurrence(nn.Module):
    def __init__(self, inputs: int, state: int) -> None:
        super().__init__()
        self.gates, self.inputs = nn.Linear(inputs, state), nn.Linear(inputs, state)
        # Memories from one frame to a few seconds.
        self.gates.bias.data = torch.linspace(1, -5, state)

    def forward(self, values: Tensor, log_pace: float) -> Tensor:
        weights = torch.cat([self.gates.weight, self.inputs.weight])
        bias = torch.cat([self.gates.bias + log_pace, self.inputs.bias])
        states: Tensor = Scan.apply(Product.apply(values, weights, bias, None, False))
        return states


class Convolution(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.taps = nn.Parameter(0.4 * torch.randn(TAPS, width))
        self.dense = Dense(width, width)

    def forward(self, values: Tensor) -> Tensor:
        return values + self.dense.rectified(Filter.apply(values, self.taps))
