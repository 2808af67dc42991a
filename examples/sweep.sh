#!/usr/bin/env bash
# How much memory does rehearsal need, on simulated EEG? See results/figures/sweep-memory.svg.
python -m cl_eeg bench -m track=encoded-v2 memory=0.05,0.2,0.5 'strategies=[replay,icarl]' 'subjects=[1]'
