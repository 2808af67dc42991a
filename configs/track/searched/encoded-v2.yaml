# Written by `python -m cl_eeg search track=encoded-v2`. After each strategy: its number of tries, and
# the score of the first and of the best (harmonic accuracy, on validation trials).
acil: {"gamma": 178.0, "expansion": 2000}  # 12 tries: 0.614 to 0.676
bic: {"lr": 0.00015, "penalty": 0.1, "validation": 0.3}  # 12 tries: 0.557 to 0.657
bof: {"smoothing": 5.66, "levels": 2}  # 12 tries: 0.626 to 0.636
der_expand: {"lr": 0.0005, "temperature": 5.0, "lambda_a": 1.0}  # 12 tries: 0.657 to 0.657
derpp: {"lr": 0.00015, "alpha": 1.0, "beta": 1.0}  # 12 tries: 0.518 to 0.581
er_ace: {"lr": 0.000284}  # 12 tries: 0.623 to 0.637
ewc: {"lr": 0.00015, "strength": 1000.0}  # 12 tries: 0.404 to 0.439
fecam: {"gamma1": 316.0, "power": 1.0, "gamma2": 1.0}  # 12 tries: 0.656 to 0.662
fetril: {"svm_c": 0.0316}  # 12 tries: 0.673 to 0.686
finetune_latest: {"lr": 8.86e-05}  # 12 tries: 0.278 to 0.442
gdumb: {"lr": 0.00033}  # 12 tries: 0.407 to 0.438
icarl: {"lr": 0.000809}  # 12 tries: 0.611 to 0.653
knn: {"lr": 1.0e-05, "k": 3}  # 12 tries: 0.601 to 0.601
knn_cosine: {"lr": 5.62e-06, "k": 1}  # 12 tries: 0.493 to 0.567
lucir: {"lr": 0.0045, "lambda_base": 1.0, "eta": 10.0}  # 12 tries: 0.484 to 0.590
lwf: {"lr": 0.00015, "lambda_o": 100.0}  # 12 tries: 0.247 to 0.492
lwf_mc: {"lr": 0.00015}  # 12 tries: 0.493 to 0.525
mir: {"lr": 0.00015, "candidates": 50}  # 12 tries: 0.518 to 0.585
naive_tuned: {"lr": 8.86e-05}  # 12 tries: 0.278 to 0.442
ncm: {"lr": 4.86e-07}  # 12 tries: 0.528 to 0.728
ncm_cosine: {"lr": 1.0e-06}  # 12 tries: 0.672 to 0.679
pass: {"lr": 0.0005, "lambda_kd": 0.1, "turns": 1, "lambda_proto": 10.0}  # 12 tries: 0.627 to 0.627
ranpac: {"ridge": 1.78, "projections": 2000}  # 12 tries: 0.614 to 0.713
replay: {"lr": 0.000181}  # 12 tries: 0.530 to 0.607
siamese: {"lr": 9.0e-06, "margin": 1.4, "k": 1}  # 12 tries: 0.420 to 0.514
siamese_shared: {"lr": 0.0015, "margin": 1.7, "dimensions": 64}  # 12 tries: 0.427 to 0.484
sketch_lda: {"shrinkage": 16.0, "rank": 8}  # 12 tries: 0.750 to 0.757
slda: {"shrinkage": 0.955}  # 12 tries: 0.501 to 0.732
slda_cosine: {"shrinkage": 1.0}  # 11 tries: 0.438 to 0.670
teen: {"alpha": 0.75, "tau": 4.0}  # 12 tries: 0.584 to 0.651
twin: {"lr": 1.0e-05, "later_lr": 0.001, "centroids": 1}  # 12 tries: 0.698 to 0.698
twin_anchored: {"lr": 1.35e-05, "later_lr": 0.0001, "noise": 1.0, "centroids": 1}  # 12 tries: 0.578 to 0.685; at the edge: later_lr
wa: {"lr": 0.00015, "temperature": 2.0}  # 12 tries: 0.522 to 0.632
