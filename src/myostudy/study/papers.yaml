# The four papers' methods, for `evaluate`, which needs no params.yaml. A test keeps them equal to the studies
# there. Of the filters, only those that shape the features stand here, as all methods get the same signal.
islam:
  dataset: khushaba
  filters: []
  features: {names: [rms, mav, iav, wl2, ar_yule_walker], scaling: standard, components: 12}
  classifier: {kind: linear_svm, scheme: one-against-one, C: 1}
arica:
  dataset: wyoflex
  filters: []
  features:
    names: [zc_frequency, rms_relative]
    divide_by: {mnf_hamming: 20, pkf_hamming: 20, min_norm_frequency: 20, zc_frequency: 20}
    scaling: none
  classifier: {kind: linear_svm, scheme: one-against-all, C: 100}
ibrahimy:
  dataset: 3dc
  filters: []
  features:
    names: [mav, rms, var, sd, wl, zc, ssc]
    options: {zc: {relative_threshold: 0.05}, ssc: {relative_threshold: 0.05}}
    scaling: range
  classifier:
    kind: network
    hidden: 10
    training: levenberg-marquardt
    goal: 0.001
    max_epochs: 1000
    patience: 6
    validation_share: 0.176
emayavaramban:
  dataset: khushaba
  filters:
    - {kind: resample, rate: 400}
    - {kind: chebyshev_bands, bands: [[0.1, 45], [45, 90], [90, 135], [135, 180], [180, 199]], order: 4, ripple: 0.5}
  features:
    names: [ar_band_power]
    options: {ar_band_power: {estimator: burg, order: 4}}
    scaling: range
  classifier:
    kind: network
    hidden: 10
    training: scaled-conjugate-gradient
    coding: binary
    output: logistic
    goal: 0.001
    validation_share: 0
