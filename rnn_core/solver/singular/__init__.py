"""Corner singularities in closed form, which smooth features cannot fit."""
