#!/usr/bin/env bash
# Store what a released commit writes, from simulated data, for test_stored_files.py.
#
#   PYTHONPATH=RELEASED_CHECKOUT bash tests/release/make_fixtures.sh tests/release/COMMIT
set -euo pipefail
HERE=$(cd "$(dirname "$0")" && pwd)
mkdir "$1" && cd "$1"
export CL_EEG_CACHE=$PWD/cache
DATA=(dataset.n_subjects=2 dataset.n_classes=4 dataset.trials_per_class=10 dataset.n_channels=2
  dataset.duration=0.5 budget.max_steps=20 out=out)

python -m cl_eeg bench "${DATA[@]}" scenario=one_by_one 'strategies=[naive,siamese,riemann]'
python -m cl_eeg bench "${DATA[@]}" scenario=new_subject 'scenario.shots=[2]' 'strategies=[naive,riemann]'
DAYS=("${DATA[@]}" dataset.n_sessions=2 track=encoded)
python -m cl_eeg bench "${DAYS[@]}" scenario=new_session 'strategies=[naive,recentre]'
python -m cl_eeg bench "${DAYS[@]}" scenario=new_word_later 'scenario.refresher=[0,2]' 'strategies=[naive,riemann]'
python -m cl_eeg bench "${DAYS[@]}" scenario=subject_stream 'strategies=[naive,encoder_mean]'
for number in 1 2 3 4 5; do
  python -m cl_eeg leaderboard define out=out path=board "protocol=simulated-$number" "benchmark=$number"
  python -m cl_eeg leaderboard add out=out path=board "protocol=simulated-$number"
done
python -m cl_eeg leaderboard build path=board 'documents=[]'

python -m cl_eeg bench -m "${DATA[@]}" out=sweep track=encoded 'strategies=[replay]' memory=4,8 'curves=[csv]'
python "$HERE/decoders.py" decoders
python "$HERE/surface.py" >surface.txt
(cd "$PYTHONPATH/leaderboard" && find results -name '*.json' | sort | xargs sha256sum) >protocols.sha256

mkdir prepared && mv $(ls -Sr cache/trials-v1/*.npz | head -2) prepared  # those of one session
rm -r cache board/index.html {out,sweep}/{figures,logs,tables,report.html,.report.json}
rm -f board/*.svg
