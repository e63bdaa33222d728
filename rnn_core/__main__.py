"""`python -m rnn_core` is the rnn-lab command, for where that is not on the PATH."""

from rnn_core.cli import main

if __name__ == "__main__":  # worker processes import this module too
    main()
