"""Dynamic 8-bit quantisation of linear layers, with a scale for each subword and each output.

PyTorch's `quantize_dynamic` has one scale for a whole batch. That is less exact, and it makes a
line's vectors depend on the other lines of its batch.
"""

import torch
from torch import Tensor, nn


class Int8Linear(nn.Module):
    def __init__(self, linear: nn.Linear, integer_kernel: bool) -> None:
        super().__init__()
        weight, scales = _quantize_rows(linear.weight.detach())
        self.integers = (weight.to(torch.int8) if integer_kernel else weight).t()
        self.scales = scales.flatten()
        self.offsets = torch.zeros(len(weight)) if linear.bias is None else linear.bias.detach()

    def forward(self, inputs: Tensor) -> Tensor:
        rows, scales = _quantize_rows(inputs.reshape(-1, inputs.shape[-1]))
        if self.integers.dtype == torch.int8:
            sums = torch._int_mm(rows.to(torch.int8), self.integers).float()
        else:  # float32 holds the same sums exactly, up to 2 ** 24
            sums = rows @ self.integers
        torch.addcmul(self.offsets, sums.mul_(scales), self.scales, out=sums)
        return sums.view(*inputs.shape[:-1], -1)


def quantize(module: nn.Module) -> None:
    """Replace the linear layers inside the module."""
    # Without these instructions, PyTorch multiplies integers far more slowly than floats.
    integer_kernel = bool(torch.cpu.get_capabilities().get("avx512_vnni"))
    for parent in list(module.modules()):
        for name, child in list(parent.named_children()):
            if isinstance(child, nn.Linear):
                setattr(parent, name, Int8Linear(child, integer_kernel))


def _quantize_rows(matrix: Tensor) -> tuple[Tensor, Tensor]:
    """Whole numbers from -127 to 127, still as floats, and each row's scale."""
    largest = torch.maximum(matrix.amax(1, keepdim=True), -matrix.amin(1, keepdim=True))
    scales = largest.clamp_(min=1e-8) / 127
    return (matrix / scales).round_(), scales
