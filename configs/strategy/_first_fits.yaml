# Built-in methods that share their first fit, by the `settings_file` of their class.
#
# Those of one list promise that on the first experience `train_on` changes only `network`, and
# does the same given equal `fit_settings`. That fit then runs once for all of them. A user's class
# never shares one: a copy of a method would keep a promise that its edits break.
binary_cross_entropy: [icarl, lwf_mc]
class_means: [knn, ncm]
cosine_centroids: [twin, twin_anchored]
cosine_with_fixed_scale: [teen]
cosine_with_learned_scale: [lucir]
cross_entropy: [acil, bic, der_expand, derpp, dt2w, er_ace, ewc, fecam, fetril, finetune_latest,
  joint, lwf, mir, naive, ranpac, replay, self_training, slda, t3a, wa]
cross_entropy_over_turns: [pass]
