from .api import audit as audit, avalanche_benchmarks as avalanche_benchmarks, bench as bench
from .checking import check_strategy as check_strategy
from .decoding.decoder import Decoder as Decoder
from .executors.pipeline import CellsFailed as CellsFailed
from .leaderboard.board.tidy import load_results as load_results
from .strategies.core.contract import Experience as Experience, Strategy as Strategy
from .strategies.training.gradient import GradientStrategy as GradientStrategy
from .strategies.training.memory import Memory as Memory
from .worker.tracking import ContinualMetrics as ContinualMetrics

__version__: str
