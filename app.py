"""RNN Lab's dashboard. Serve it with `rnn-lab`."""

from pages.parts import frame

frame.show()
