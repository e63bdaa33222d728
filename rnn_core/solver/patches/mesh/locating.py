"""The former home of names that have moved."""

from rnn_core.geometry.locating import Locator as Locator
