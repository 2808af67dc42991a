# Avalanche's iCaRL.
extends: avalanche
settings:
  class_name: ICaRL
