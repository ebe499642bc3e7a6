"""One decoder for any armband, offline and live.

signal -> guard -> bands -> tangent -> classifier -> smoothing. ``model`` learns them, ``stream`` runs them,
and ``estimator`` is the public face. ``calibration`` and ``tracker`` move the classifier to a new placement.
``gate`` asks whether a window is like its gesture, and ``commands`` turns that into one command for each.
"""

from myostudy.decoder.commands import Command, CommandStream
from myostudy.decoder.estimator import Decoder
from myostudy.decoder.smoothing import bayesian_fusion, decide, majority_vote
from myostudy.decoder.stream import Stream

__all__ = ["Command", "CommandStream", "Decoder", "Stream", "bayesian_fusion", "decide", "majority_vote"]
