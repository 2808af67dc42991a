# Avalanche's experience replay.
extends: avalanche
settings:
  class_name: Replay
