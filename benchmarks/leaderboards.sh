#!/usr/bin/env bash
# Run the published protocols into $RUNS, and add the results to $BOARD.
#
#   BOARD=my-board bash benchmarks/leaderboards.sh [PROTOCOL ...]
#
# Stop it at any time: the same command goes on. areeg_words must be fetched by hand first.
set -euo pipefail
RUNS=${RUNS:-results/protocols} BOARD=${BOARD:-leaderboard} JOBS=${JOBS:-2}

EVERY=naive,joint,lwf,ewc,replay,derpp,gdumb,icarl,slda,fecam,ranpac,ncm,knn,twin,twin_anchored
EVERY+=,siamese,siamese_svm,siamese_ce,siamese_raw,bof,parafac,wavelet_forest,riemann
SARMIENTO=(dataset=sarmiento2021 'subjects=[1,2,3,4,5,6,7,8,9,10,11,12,13,14,15]')
DEVELOPED="Defaults were developed on these subjects' training trials."
WANTED=" $* "

protocol() {
  local name=$1 speech=$2 title=$3 out=$RUNS/$1
  shift 3
  [[ $WANTED == "  " || $WANTED == *" $name "* ]] || return 0
  python -m cl_eeg bench "$@" "out=$out" "jobs=$JOBS"
  local where=("out=$out" "path=$BOARD" "protocol=$name")
  [[ -e $BOARD/results/$name/protocol.json ]] || python -m cl_eeg leaderboard define \
    "${where[@]}" "speech=$speech" "title=$title" "description=$DEVELOPED"
  python -m cl_eeg leaderboard add "${where[@]}" replace=true
}

protocol sarmiento2021-new-word true "Imagined vowels: four, then one" \
  "${SARMIENTO[@]}" scenario=new_word "strategies=[$EVERY]"
protocol openvep-groups false "Control: 32 flickering targets, in groups of 8" \
  dataset=openvep scenario=groups 'seeds=[0,1]' "strategies=[$EVERY]"
protocol ssvep-exo-new-word false "Control: three flicker frequencies, two and then one" \
  dataset=ssvep_exo 'dataset.classes=[13Hz,17Hz,21Hz]' 'subjects=[1,2,3,4]' scenario=new_word \
  scenario.rotate=true "strategies=[$EVERY]"
protocol sarmiento2021-one-by-one true "Imagined vowels: two, then one at a time" \
  "${SARMIENTO[@]}" scenario=one_by_one "strategies=[$EVERY]"
protocol areeg-words-groups true "Imagined Arabic words: 16, in groups of 4" \
  dataset=areeg_words scenario=groups "strategies=[$EVERY]"
protocol sarmiento2021-few-shot true "Imagined vowels: a new one from few trials" \
  "${SARMIENTO[@]}" scenario=few_shot 'scenario.shots=[1,2,4,8,16]' \
  'strategies=[twin,ncm,knn,siamese,bof,twin_anchored,riemann]'
protocol sarmiento2021-new-subject true "Imagined vowels: a new subject" \
  "${SARMIENTO[@]}" scenario=new_subject 'scenario.sources=[1,2,3,4,5,6,7,8,9,10,11,12,13,14,15]' \
  'strategies=[target_only,pretrain_only,pretrain_finetune,tamm,tl1,tl2,tl3,riemann]'
for features in psd logcov; do
  protocol sarmiento2021-each-vowel-new true "Imagined vowels: each in turn as the new one" \
    "${SARMIENTO[@]}" scenario=new_word scenario.rotate=true "features=$features" \
    'strategies=[ncm,twin,twin_anchored]'
done
protocol sarmiento2021-paper-budget true "Imagined vowels: four, then one, at the papers' sizes" \
  dataset=sarmiento2021 'subjects=[1,2,3,4,5,6,7,8,9,10,11,12]' scenario=new_word budget=paper \
  'strategies=[twin,ncm,siamese,bof,lwf,icarl]'
python -m cl_eeg leaderboard build "path=$BOARD"
