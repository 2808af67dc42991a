#!/usr/bin/env bash
# Run the protocols of track=encoded-v2 into $RUNS, and add the results to $BOARD.
#
#   BOARD=my-board bash benchmarks/leaderboards.sh [PROTOCOL ...]
#
# With names, only those run. Stop it at any time: the same command goes on.
# STEPS=run only trains, and STEPS=add only enters finished runs.
# A protocol of an earlier track has its command on its page.
set -euo pipefail
RUNS=${RUNS:-results/protocols} BOARD=${BOARD:-leaderboard} JOBS=${JOBS:-2} STEPS=${STEPS:-run add}
WANTED=" $* "

EVERY=naive,naive_tuned,joint,lwf,lwf_mc,ewc,pass,replay,derpp,gdumb,icarl,mir,er_ace,wa,bic,lucir
EVERY+=,der_expand,slda,slda_cosine,fecam,ranpac,fetril,acil,teen,ncm,ncm_cosine,knn,knn_cosine
EVERY+=,twin,twin_anchored,siamese,siamese_shared,bof,encoder_mean,sketch_lda
ON_A_SIGNAL=$EVERY,riemann
OVER_DAYS=$ON_A_SIGNAL,recentre,riemann_drift,finetune_latest
# Without labels: each method that adapts, after the same method without adaptation.
UNLABELLED=joint,encoder_mean,sketch_lda,cautious_lda,riemann,recentre,replay,self_training,t3a
# By size of memory: each method that has one, beside the baseline and the upper bound.
REHEARSING=replay,derpp,gdumb,icarl,mir,er_ace,wa,bic,lucir,der_expand,siamese,siamese_shared
MEMORY=(--multirun memory=0.05,0.1,0.25,0.5 "strategies=[$REHEARSING,encoder_mean,joint]")

# Subject 25 of torres2016 has one word copied as another.
TORRES=(dataset=torres2016 "subjects=[$(seq -s, 24),26,27]")
SARMIENTO=(dataset=sarmiento2021 "subjects=[$(seq -s, 15)]")
MYODISCO=(dataset=myodisco "subjects=[$(seq -s, 14)]")
FIVE='seeds=[0,1,2,3,4]'  # for one person, where class orders are all that can be repeated
PAIRS=(scenario=groups scenario.group_size=2)
FEW_SHOT=(scenario=few_shot 'scenario.shots=[1,4,8]')
LATER=(scenario=new_word_later 'scenario.refresher=[0,1,3]')
NO_LABELS=(scenario=new_session scenario.labelled=false "strategies=[$UNLABELLED]")

UNSEEN="No default was chosen on this data."
SEEN="Defaults were chosen on validation trials of this dataset, among others."
EARLIER="Some methods were developed on this dataset's training trials."
declare -A COMMENTS=(
  [riemann]="The project's own method. It had about 520 tries in development, far more than any baseline."
  [riemann_drift]="The project's own method. It builds on riemann, which had far more development than any baseline."
  [sketch_lda]="The project's own method. It had 13 tries in development, before the search that all had."
  [twin_anchored]="The project's own method. It had about 30 tries in development, before the search that all had."
  [cautious_lda]="The project's own method. It was developed on validation trials of nexus, somach, ssvep_exo and subjects 1 to 4 of myodisco."
)

protocol() {
  local name=$1 speech=$2 title=$3 description=$4 out=$RUNS/$1
  shift 4
  [[ $WANTED == "  " || $WANTED == *" $name "* ]] || return 0
  [[ $STEPS != *run* ]] ||
    python -m cl_eeg bench track=encoded-v2 'seeds=[0,1,2]' "$@" "out=$out" "jobs=$JOBS"
  [[ $STEPS == *add* ]] || return 0
  local where=("out=$out" "path=$BOARD" "protocol=$name")
  [[ -e $BOARD/results/$name/protocol.json ]] || python -m cl_eeg leaderboard define \
    "${where[@]}" "speech=$speech" "title=$title" "description=$description"
  python -m cl_eeg leaderboard add "${where[@]}" replace=true
  for method in "${!COMMENTS[@]}"; do
    [[ $* != *[[,]"$method"[],]* ]] || python -m cl_eeg leaderboard add "${where[@]}" \
      replace=true "strategies=[$method]" "comment=${COMMENTS[$method]}"
  done
}

# Add imagined words
protocol torres2016-encoded-v2-new-word true "Imagined words: four, then one" "$UNSEEN" \
  "${TORRES[@]}" scenario=new_word "strategies=[$EVERY]"
protocol sarmiento2021-encoded-v2-new-word true "Imagined vowels: four, then one" "$SEEN" \
  "${SARMIENTO[@]}" scenario=new_word "strategies=[$ON_A_SIGNAL]"

# Add classes, on clean data
protocol myodisco-encoded-v2-groups false "Hand gestures (EMG): two at a time" "$UNSEEN" \
  "${MYODISCO[@]}" "${PAIRS[@]}" "strategies=[$ON_A_SIGNAL]"
protocol thielen2021-encoded-v2-groups false "Flicker codes (VEP): ten, then two at a time" "$SEEN" \
  dataset=thielen2021 'subjects=[1,2,3,4,5]' "${PAIRS[@]}" scenario.first=10 "strategies=[$ON_A_SIGNAL]"
protocol openvep-encoded-v2-groups false "Flickering targets (VEP): 16, then four at a time" "$SEEN" \
  dataset=openvep "$FIVE" scenario=groups scenario.first=16 scenario.group_size=4 "strategies=[$ON_A_SIGNAL]"
protocol nexus-encoded-v2-groups false "Silent words (EMG): 15, then three at a time" "$SEEN" \
  dataset=nexus "$FIVE" scenario=groups scenario.first=15 scenario.group_size=3 "strategies=[$ON_A_SIGNAL]"
protocol somach-encoded-v2-one-by-one false "Silent commands (EMG): three, then one at a time" "$EARLIER" \
  dataset=somach "$FIVE" scenario=one_by_one scenario.first=3 "strategies=[$ON_A_SIGNAL]"

# How many trials does a new word need? How large a memory?
protocol torres2016-encoded-v2-few-shot true "Imagined words: a new one from few trials" "$UNSEEN" \
  "${TORRES[@]}" "${FEW_SHOT[@]}" "strategies=[$EVERY]"
protocol myodisco-encoded-v2-few-shot false "Hand gestures (EMG): a new one from few trials" "$UNSEEN" \
  "${MYODISCO[@]}" "${FEW_SHOT[@]}" "strategies=[$ON_A_SIGNAL]"
protocol torres2016-encoded-v2-memory true "Imagined words: four, then one, by size of memory" "$UNSEEN" \
  "${TORRES[@]}" scenario=new_word "${MEMORY[@]}"
protocol myodisco-encoded-v2-memory false "Hand gestures (EMG): two at a time, by size of memory" "$UNSEEN" \
  "${MYODISCO[@]}" "${PAIRS[@]}" "${MEMORY[@]}"

# Another day: with a few labels, and with none
protocol myodisco-encoded-v2-new-word-later false "Hand gestures (EMG): a new one on another day" "$UNSEEN" \
  "${MYODISCO[@]}" "${LATER[@]}" "strategies=[$OVER_DAYS]"
protocol nexus-encoded-v2-new-word-later false "Silent words (EMG): a new one two days later" "$SEEN" \
  dataset=nexus "${LATER[@]}" "strategies=[$OVER_DAYS]"
for use in even:0 skewed:0.8; do
  protocol "myodisco-encoded-v2-unlabelled-${use%:*}" false \
    "Hand gestures (EMG): another day without labels, ${use%:*} use" \
    "Subjects 1 to 4 are left out, as the methods that adapt were developed on them." \
    dataset=myodisco "subjects=[$(seq -s, 5 14)]" "${NO_LABELS[@]}" "scenario.skew=${use#*:}"
  protocol "nexus-encoded-v2-unlabelled-${use%:*}" false \
    "Silent words (EMG): another day without labels, ${use%:*} use" "$SEEN" \
    dataset=nexus "${NO_LABELS[@]}" "scenario.skew=${use#*:}"
done
