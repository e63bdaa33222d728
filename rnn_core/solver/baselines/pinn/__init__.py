"""The trained baseline, a physics-informed neural network: the paper's network, with every weight trained.

`network` is the network with derivatives that autograd can follow, `training` the loss and its two optimisers, and
`space` the fit and what the rest of the library asks.
"""
