# What `cl_eeg.strategies` exports: all that the built-in methods import.

from .core.contract import (
    Experience as Experience,
    Floats as Floats,
    Labels as Labels,
    Strategy as Strategy,
)
from .core.errors import StrategyError as StrategyError
from .features.discriminants import (
    Discriminant as Discriminant,
    ShrinkageDiscriminant as ShrinkageDiscriminant,
    WaveformDiscriminant as WaveformDiscriminant,
)
from .features.riemann import families as families
from .methods.rehearsal.replay import Replay as Replay
from .methods.riemannian.encoder_mean import EncoderMean as EncoderMean
from .methods.riemannian.riemann import Riemann as Riemann
from .methods.speech.bof import BagOfFeatures as BagOfFeatures
from .methods.speech.ncm import NCM as NCM
from .methods.speech.siamese import Pairs as Pairs, Siamese as Siamese
from .methods.speech.twin import Twin as Twin, distance as distance
from .methods.transfer.early_stopped import EarlyStopped as EarlyStopped
from .methods.transfer.pretraining import PretrainFinetune as PretrainFinetune
from .training.cosine import CosineHead as CosineHead
from .training.distilled import Distilled as Distilled
from .training.frozen import ClassMeans as ClassMeans, FrozenNetwork as FrozenNetwork
from .training.gradient import GradientStrategy as GradientStrategy
from .training.means import class_means as class_means, merged_means as merged_means
from .training.memory import Memory as Memory, absent as absent, herd as herd, herding as herding
from .training.modes import rest as rest
from .training.neighbours import neighbour_votes as neighbour_votes, outvoted as outvoted
from .training.network import Network as Network, outputs as outputs
from .training.prototypes import Prototypes as Prototypes
from .training.quadratic import WeightedDistance as WeightedDistance
from .training.soft_dtw import soft_dtw as soft_dtw
from .training.trainer import Batch as Batch, EachEpoch as EachEpoch, Shuffled as Shuffled
