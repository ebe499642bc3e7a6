# Every setting is explained in docs/settings.md. A length is a number of samples, or a time such as 250 ms.
format: 1

simulations:
  small:
    subjects: 5
    gestures: [fist, open hand, pinch, point, wrist flexion]
    trials: 6
    channels: 3
    fs: 1000
    seconds: 2
    mains: 50
    seed: 0

studies:
  simulated:
    about:
      title: A small study of simulated recordings
      data: simulated
    dataset:
      path: work/simulations/small
      pattern: "{subject}/{gesture}-{trial}.csv"
      fs: 1000
    filters:
      - {kind: butterworth, low: 20, high: 450, order: 4}
      - {kind: notch, frequency: 50, width: 2}
    segments: {kind: windows, window: 200 ms, step: 50 ms, decide_per: window}
    features: {names: [hudgins], scaling: standard, components: all}
    classifier: {name: linear SVM, kind: linear_svm, C: 1}
    protocols:
      held_out: {kind: fixed, label: trial, test: [5, 6]}
      shuffled_windows: {kind: random, unit: window, test_share: 0.33}
    sweep:
      factors:
        features:
          setting: features.names
          levels: [[rms], [hudgins], [tdar]]
          choose: true
        window:
          setting: segments.window
          levels: [100 ms, 200 ms, 300 ms]
        components:
          setting: features.components
          levels: [2, 4, 8, all]
          choose: true
    rivals:
      RBF SVM: {kind: rbf_svm}
      LDA: {kind: lda}
      network: {kind: network, training: scaled-conjugate-gradient}
      our decoder: {kind: decoder}
    statistics: {alpha: 0.05, margin: 3}
    claims: {}
    notes:
      preprocessing: >-
        The signal is band-limited noise under an envelope, with mains hum. It shows that the pipeline works,
        and says nothing about muscles.
      segmentation: Each trial starts and ends at rest, and those windows carry the gesture's label too.
      feature_sweep: ""
      classifiers: >-
        The protocol shuffled_windows puts overlapping windows of one trial on both sides of the split. It is
        here as a warning, and no conclusion rests on it.
      statistics: ""
      report: ""

  islam:
    about:
      title: Sliding windows and a one-against-one SVM
      data: original
      paper: Islam and Alam
      citation: >-
        A. Islam and M. S. Alam (2017), Classification of electromyography signals using support vector machine.
    dataset: {path: data/khushaba, public: khushaba, subjects: all, example: hand close}
    filters: []
    segments: {kind: windows, window: 512, step: 128, decide_per: trial}
    features: {names: [rms, mav, iav, wl2, ar_yule_walker], scaling: standard, components: 12}
    classifier: {name: linear SVM, kind: linear_svm, scheme: one-against-one, C: 1}
    protocols:
      as_published: {kind: random, test_share: 0.333, repeats: 10, seed: 0}
      held_out: {kind: fixed, label: trial, test: [5, 6]}
    sweep:
      max_repeats: 5
      inner_folds: 3
      factors:
        feature set:
          setting: features.names
          choose: true
          levels:
            set 1: [wl2, ar_yule_walker]
            set 2: [rms, mav, ar_yule_walker]
            set 3: [rms, wl2, ar_yule_walker]
            set 4: [mav, wl2, ar_yule_walker]
            set 5: [rms, iav, wl2, ar_yule_walker]
            set 6: [rms, mav, wl2, ar_yule_walker]
            set 7: [rms, mav, iav, wl2]
            set 8: [rms, mav, iav, wl2, ar_yule_walker]
        window in samples:
          setting: segments.window
          choose: true
          levels: [128, 256, 384, 512, 640, 768, 896, 1024]
        components:
          setting: features.components
          choose: true
          levels: [2, 4, 6, 8, 10, 12, 14]
        waveform length:
          setting: features.names
          levels:
            as in its tables: [rms, mav, iav, wl2, ar_yule_walker]
            as in its equation: [rms, mav, iav, wl, ar_yule_walker]
    rivals:
      RBF SVM: {kind: rbf_svm}
      LDA: {kind: lda}
      network: {kind: network, hidden: 20, training: scaled-conjugate-gradient}
    statistics: {alpha: 0.05, margin: 3}
    claims:
      accuracy: {statement: The mean accuracy is 91.4%., kind: reaches, published: 91.4}
      window_rises:
        statement: Accuracy rises from 128 to 512 samples.
        kind: beats
        factor: window in samples
        level: 512
        rival: 128
      window_levels_off:
        statement: Windows longer than 512 samples add little.
        kind: enough
        factor: window in samples
        level: 512
      set_8_best: {statement: Set 8 is the best., kind: best, factor: feature set, level: set 8}
      ar_adds_little:
        statement: The AR coefficients of set 8 add little over set 7.
        kind: gains_little
        factor: feature set
        level: set 8
        rival: set 7
    notes:
      preprocessing: >-
        These are the recordings that the paper used. It took five subjects without saying which, so we take
        all ten. It names no filter, and its printed feature values come from the raw signal, hum included.
      segmentation: >-
        The paper's "512 ms" and "128 ms" are 512 and 128 samples, which at 4000 Hz are 128 ms and 32 ms:
        only that reading gives its printed feature values.
      feature_sweep: >-
        The table of levels holds the paper's Table 1. The feature vectors are its Tables 2, 3 and 5, digit for
        digit, in the order of its Table 4. The figures of the window and the feature set answer its Figures 7
        and 8. IAV is MAV times the window's length, so sets 5 and 6 are the same once standardised, and set 8
        has only 14 independent columns.
      classifiers: >-
        The table of runs answers the paper's Table 6. Its accuracies are all multiples of 5%, which fits 20
        test trials with one vote each, so that is how we read its protocol. No trial is on both sides in
        either protocol: they differ only in which trials are tested.
      statistics: The paper reports no test.
      report: >-
        The paper keeps its trials apart, so no leak lies between our two scores: as published tests trials drawn
        at random, and held out the last two. The report's figure of the subjects answers the paper's Figure 9.

  arica_arms:
    about:
      title: Bursts and frequency estimates, one arm against the other
      data: stand-in
      paper: Arica et al., two arms
      citation: >-
        S. Arica, R. Kian Ara and K. T. Özgünen, On the classification of hand movements with electromyogram
        signals obtained from arm muscles for controlling hand prosthesis.
    dataset: {path: data/wyoflex, public: wyoflex, subjects: all, interval: [5 s, 8.5 s], example: wrist extension}
    filters:
      - {kind: remove_offset}
      - {kind: truncated_notch, frequency: 60, radius: 0.97, taps: 101}
      - {kind: fir_lowpass, high: 180, taps: 21}
    segments: {kind: burst, window: 512, decide_per: trial}
    features:
      names: [zc_frequency, rms_relative]
      divide_by: {mnf_hamming: 20, pkf_hamming: 20, min_norm_frequency: 20, zc_frequency: 20}
      scaling: standard
    classifier: {name: linear SVM, kind: linear_svm, scheme: one-against-all, C: 1}
    protocols:
      as_published: {kind: folds, folds: 2, repeats: 20, seed: 0}
      held_out: {kind: leave_one_out, label: trial}
      across_arms: {kind: leave_one_out, label: arm, within: [subject]}
    sweep:
      factors:
        features:
          setting: features.names
          levels:
            mean: [mnf_hamming]
            peak: [pkf_hamming]
            minimum norm: [min_norm_frequency]
            zero crossing: [zc_frequency]
            RMS: [rms_relative]
            mean + RMS: [mnf_hamming, rms_relative]
            peak + RMS: [pkf_hamming, rms_relative]
            minimum norm + RMS: [min_norm_frequency, rms_relative]
            zero crossing + RMS: [zc_frequency, rms_relative]
        scaling:
          setting: features.scaling
          levels: {standardised: standard, the paper's: none}
    rivals:
      RBF SVM: {kind: rbf_svm}
      LDA: {kind: lda, solver: lsqr, shrinkage: 0.5}
      network: {kind: network, training: scaled-conjugate-gradient}
    statistics: {alpha: 0.05, margin: 3}
    claims:
      accuracy: {statement: The right arm gives 82.0%., kind: reaches, published: 82.0, arm: right}
      accuracy_left: {statement: The left arm gives 83.5%., kind: reaches, published: 83.5, arm: left}
      accuracy_across_arms:
        statement: Training on one arm and testing on the other gives 65.7%.
        kind: reaches
        published: 65.7
        protocol: across_arms
      zero_crossing_best:
        statement: Zero-crossing frequency with RMS is the best of the nine.
        kind: best
        factor: features
        level: zero crossing + RMS
      feature_matters_within_arm:
        statement: Within an arm, the feature matters (p < 0.05).
        kind: matters
        factor: features
        published: 0.05
      feature_unclear_across_arms:
        statement: Across arms, the feature does not clearly matter (p = 0.06).
        kind: no_clear_effect
        factor: features
        published: 0.06
        protocol: across_arms
    notes:
      preprocessing: >-
        The paper's recordings are not public. WyoFlex has both arms and four channels, but only three of the
        five movements. It has no markers, so 5.0 to 8.5 s stands for the interval that the paper marks by hand:
        the release that follows is often stronger than the movement.
      segmentation: >-
        The figure answers the paper's Figure 5. Its equations 4 and 5 name the raw signal, on which the
        threshold would be negative; we apply them to the moving RMS that its text describes.
      feature_sweep: >-
        The table by arm and the across_arms column answer the paper's Tables 1 to 3. Two folds of three
        trials leave only one or two training trials of each gesture.
      classifiers: The confusion matrices answer the paper's Tables 4 to 6.
      statistics: >-
        The paper counts every repeat of every subject as an independent result. That ANOVA is the column
        p_pooled; repeats of the same trials are far from independent, so it overstates the evidence.
      report: >-
        Chance is 33% here and 20% in the paper, so the same accuracy means less. As published, two folds leave
        one or two training trials of each gesture. With 28 subjects for the paper's four, an effect of the
        feature is also far easier to detect.

  arica_five:
    about:
      title: Bursts and frequency estimates, five movements
      data: stand-in
      paper: Arica et al., five movements
      citation: >-
        S. Arica, R. Kian Ara and K. T. Özgünen, On the classification of hand movements with electromyogram
        signals obtained from arm muscles for controlling hand prosthesis.
    dataset:
      path: data/3dc
      public: 3dc
      subjects: [1, 2, 3, 4, 5, 6]
      gestures: [power grip, wrist flexion, wrist extension, pronation, supination]
      channels: [1, 3, 6, 8]
    filters:
      - {kind: remove_offset}
      - {kind: truncated_notch, frequency: 60, radius: 0.97, taps: 101}
      - {kind: fir_lowpass, high: 180, taps: 21}
    segments: {kind: burst, window: 512, decide_per: trial}
    features:
      names: [zc_frequency, rms_relative]
      divide_by: {mnf_hamming: 20, pkf_hamming: 20, min_norm_frequency: 20, zc_frequency: 20}
      scaling: standard
    classifier: {name: linear SVM, kind: linear_svm, scheme: one-against-all, C: 1}
    protocols:
      as_published: {kind: folds, folds: 2, repeats: 20, seed: 0}
      held_out: {kind: fixed, label: session, test: [test]}
    sweep:
      factors:
        features:
          setting: features.names
          levels:
            mean: [mnf_hamming]
            peak: [pkf_hamming]
            minimum norm: [min_norm_frequency]
            zero crossing: [zc_frequency]
            RMS: [rms_relative]
            mean + RMS: [mnf_hamming, rms_relative]
            peak + RMS: [pkf_hamming, rms_relative]
            minimum norm + RMS: [min_norm_frequency, rms_relative]
            zero crossing + RMS: [zc_frequency, rms_relative]
        scaling:
          setting: features.scaling
          levels: {standardised: standard, the paper's: none}
    rivals:
      RBF SVM: {kind: rbf_svm}
      LDA: {kind: lda, solver: lsqr, shrinkage: 0.5}
      network: {kind: network, training: scaled-conjugate-gradient}
    statistics: {alpha: 0.05, margin: 3}
    claims:
      accuracy: {statement: Five movements of one arm give 82.0%., kind: reaches, published: 82.0}
      zero_crossing_best:
        statement: Zero-crossing frequency with RMS is the best of the nine.
        kind: best
        factor: features
        level: zero crossing + RMS
      supination_taken_for_extension:
        statement: Supination is most often taken for wrist extension.
        kind: taken_for
        gesture: supination
        rival: wrist extension
        published: 25.3
    notes:
      preprocessing: >-
        The paper's recordings are not public. 3DC has all five movements, with the power grip for finger
        flexion, but one arm only. Four electrodes of its ring stand for the paper's four muscles.
      segmentation: >-
        3DC has no rest from which a burst could rise: each trial is a steady hold. The envelope's peak is
        merely its strongest moment, and the interval above the threshold means little.
      feature_sweep: The table by subject answers the paper's Table 1.
      classifiers: >-
        The confusion matrices answer the paper's Table 4. Held out, a subject has only 20 test trials, all
        recorded after the training ones. That score is the noisier of the two, and meets any drift in full.
      statistics: >-
        The paper counts every repeat of every subject as an independent result. That ANOVA is the column
        p_pooled; repeats of the same trials are far from independent, so it overstates the evidence.
      report: >-
        3DC has no rest from which a burst could rise, and its electrodes sit in a ring, not over chosen
        muscles. Which gestures are confused depends on just that.

  ibrahimy:
    about:
      title: One channel, wavelets and Levenberg-Marquardt
      data: stand-in
      paper: Ibrahimy et al.
      citation: >-
        M. I. Ibrahimy, M. R. Ahsan and O. O. Khalifa (2013), Design and performance analysis of artificial
        neural network for hand motion detection from EMG signals. World Applied Sciences Journal 23(6), 751-758.
    dataset:
      path: data/3dc
      public: 3dc
      subjects: [1, 2, 3, 4, 5, 6]
      gestures: [wrist flexion, wrist extension, radial deviation, ulnar deviation]
    filters:
      - {kind: butterworth, low: 20, order: 6}
      - {kind: notch, frequency: 60, width: 2}
      - {kind: wavelet_denoise, wavelet: db2, levels: 4, rule: soft}
    segments: {kind: windows, window: 500 ms, step: 500 ms, decide_per: window}
    features:
      names: [mav, rms, var, sd, wl, zc, ssc]
      options: {zc: {relative_threshold: 0.05}, ssc: {relative_threshold: 0.05}}
      channels: best
      scaling: range
    classifier:
      name: network
      kind: network
      hidden: 10
      training: levenberg-marquardt
      goal: 0.001
      max_epochs: 1000
      patience: 6
      validation_share: 0.176 # 15% of all windows, taken from the 85% that are not tested
    protocols:
      as_published: {kind: random, unit: window, test_share: 0.15, score: all, repeats: 3, seed: 0}
      held_out: {kind: fixed, label: session, test: [test], repeats: 3, seed: 0}
      pooled_as_published: {kind: random, unit: window, test_share: 0.15, score: all, within: [], seed: 0}
    sweep:
      factors:
        hidden neurons:
          setting: classifier.hidden
          levels: [10, 20, 30]
          by: training
        training:
          setting: classifier.training
          levels:
            Levenberg-Marquardt: levenberg-marquardt
            scaled conjugate gradient: scaled-conjugate-gradient
        denoising:
          setting: filters.2.rule
          levels: [none, hard, soft]
    rivals:
      linear SVM: {kind: linear_svm}
      RBF SVM: {kind: rbf_svm}
      LDA: {kind: lda}
    statistics: {alpha: 0.05, margin: 3}
    claims:
      accuracy: {statement: The accuracy is 88.4%., kind: reaches, published: 88.4}
      levenberg_marquardt_better:
        statement: Levenberg-Marquardt beats scaled conjugate gradient, 88.4% to 80.9%.
        kind: beats
        factor: training
        level: Levenberg-Marquardt
        rival: scaled conjugate gradient
        published: 7.5
      ten_neurons_enough:
        statement: Ten hidden neurons are enough for Levenberg-Marquardt.
        kind: enough
        factor: hidden neurons
        level: 10
        published: -0.4
      levenberg_marquardt_quicker:
        statement: Levenberg-Marquardt takes less time (though the paper's own table has 0.95 s against 0.68 s).
        kind: less_work
        factor: training
        level: Levenberg-Marquardt
        rival: scaled conjugate gradient
        published: 1.39
    notes:
      preprocessing: >-
        The paper's recordings are not public. Four wrist movements of 3DC stand for its left, right, up and
        down. At 1000 Hz its upper edge of 500 Hz is the Nyquist frequency, so its band-pass is a high-pass.
        It gives no rule for the wavelet threshold; we take the soft, universal one.
      segmentation: All ten channels are cut. One is then chosen for each split, from its training data.
      feature_sweep: >-
        The table of training answers the paper's Table 2, and the learning curves its Figure 3. The factor
        denoising shows what the wavelet step does to accuracy.
      classifiers: >-
        The four confusion matrices of the parts answer the paper's Figure 4. The paper seems to pool three
        people, so pooled_as_published fits one network, on one channel, to all subjects.
      statistics: The paper reports no test.
      report: >-
        The paper's 88.4% is its "overall" column, which includes the training data; its test column has 86.8%.
        Its test windows also come from the same trials as its training windows.

  emayavaramban:
    about:
      title: Six AR estimators, two networks and bit transfer rate
      data: stand-in
      paper: Emayavaramban and Amudha
      citation: G. Emayavaramban and A. Amudha, Identifying hand gestures using sEMG for human machine interaction.
    dataset: {path: data/khushaba, public: khushaba, subjects: all, example: hand close}
    filters:
      - {kind: resample, rate: 400}
      - {kind: notch, frequency: 50, width: 2}
      - kind: chebyshev_bands
        bands: [[0.1, 45], [45, 90], [90, 135], [135, 180], [180, 199]]
        order: 4
        ripple: 0.5
    segments: {kind: trial, decide_per: trial}
    features:
      names: [ar_band_power]
      options: {ar_band_power: {estimator: burg, order: 4}}
      scaling: range
    classifier:
      name: pattern network
      kind: network
      hidden: 10
      training: scaled-conjugate-gradient
      coding: binary
      output: logistic
      goal: 0.001
      validation_share: 0
    protocols:
      as_published: {kind: random, test_share: 0.25, score: all, repeats: 10, seed: 0}
      held_out: {kind: fixed, label: trial, test: [5, 6], repeats: 10, seed: 0}
    sweep:
      factors:
        estimator:
          setting: features.options.ar_band_power.estimator
          by: network
          levels:
            Burg: burg
            Yule-Walker: yule_walker
            covariance: covariance
            modified covariance: modified_covariance
            Levinson-Durbin: levinson
            LPC: lpc
        network:
          setting: classifier
          levels:
            pattern:
              name: pattern network
              kind: network
              hidden: 10
              training: scaled-conjugate-gradient
              coding: binary
              output: logistic
              goal: 0.001
              validation_share: 0
            cascade:
              name: cascade network
              kind: network
              hidden: 10
              training: levenberg-marquardt
              cascade: true
              coding: binary
              goal: 0.001
              validation_share: 0
        outputs:
          setting: classifier.coding
          levels: [binary, one-hot]
        tolerance:
          setting: classifier.tolerance
          levels: {nearest code word: null, within 0.1: 0.1}
    rivals:
      linear SVM: {kind: linear_svm}
      RBF SVM: {kind: rbf_svm}
      LDA: {kind: lda}
    statistics: {alpha: 0.05, margin: 3}
    claims:
      accuracy:
        statement: The best subject reaches 95.13%.
        kind: reaches
        over: best subject
        published: 95.13
      mean_accuracy:
        statement: The worst subject reaches 91.46%, and so the mean does too.
        kind: reaches
        published: 91.46
      burg_best: {statement: Burg's is the best estimator., kind: best, factor: estimator, level: Burg}
      pattern_network_better:
        statement: The pattern network beats the cascade one (95.13% to 94.67% for the best subject).
        kind: beats
        factor: network
        level: pattern
        rival: cascade
        published: 0.46
      sensitivity:
        statement: The best sensitivity is 97%.
        kind: reaches
        measure: sensitivity
        over: best subject
        published: 97
      specificity:
        statement: The best specificity, with the covariance estimator, is 94%.
        kind: reaches
        measure: specificity
        over: best subject
        factor: estimator
        level: covariance
        published: 94
      bit_transfer_rate:
        statement: The best bit transfer rate is 37.71.
        kind: reaches
        measure: bit_transfer_rate
        over: best subject
        published: 37.71
    notes:
      preprocessing: >-
        The paper's recordings are not public. Resampled to its 400 Hz, Khushaba's have its two channels, 5 s
        trials and ten subjects, but ten gestures for its twelve and six trials of each for its ten.
      segmentation: The paper describes each whole trial by ten numbers, so nothing is cut.
      feature_sweep: >-
        The figure of the estimators answers the paper's Figures 7 to 10. Yule-Walker, Levinson-Durbin and LPC
        solve the same equations, so any gap between them in the paper is the noise of training. The factor
        outputs shows what the paper's binary code costs: one wrong bit of four names another gesture.
      classifiers: >-
        The network learns its few training trials almost by heart, since nothing stops it early. That, and its
        binary outputs, are why it does worse held out than LDA on the same features.
      statistics: The paper reports no test.
      report: >-
        The paper trains on 75% of the trials and tests on all of them. Its equation 9 gives bits per minute,
        not per second, and ten gestures carry fewer bits than its twelve. Its specificities of 68 to 94% cannot
        be those of one gesture against the rest, which exceed 99% at its accuracies; ours are the standard
        ones, so that claim is easy to meet. The report's measures.csv answers its Tables 1 and 2 and
        Figures 11 and 12.

head_to_head:
  window: 250 ms
  step: 25 ms
  papers:
    Islam and Alam: islam
    Arica et al.: arica_arms
    Ibrahimy et al.: ibrahimy
    Emayavaramban and Amudha: emayavaramban
  datasets:
    3dc:
      held_out: {kind: fixed, label: session, test: [test]}
      published_baseline: {"1": 89.93, "2": 77.08, "3": 80.71, "4": 87.88, "5": 87.78, "6": 85.45}
      targets:
        - {per: window, target: 93.5, published: 87.99, by: the ConvNet of Côté-Allard et al.}
    khushaba:
      held_out: {kind: fixed, label: trial, test: [5, 6]}
      targets:
        - {per: window, target: 91}
        - {per: trial, target: 98, published: 91.4, by: Islam and Alam}
    wyoflex:
      interval: [5 s, 8.5 s]
      held_out: {kind: leave_one_out, label: trial}
      targets:
        - {test: across arms, per: trial, target: 92}
        - {test: "across arms, re-centred", per: trial, target: 96}
  delays: [50 ms, 100 ms, 250 ms, 500 ms]
  snr_db: [20, 10, 0]
