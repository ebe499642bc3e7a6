# First the stages that read and train, then the notebooks, which show the results and train nothing.
# Settings belong in params.yaml: a new study there needs no edit here.

stages:
  check:
    desc: Refuse bad settings before any report is removed.
    cmd: sh stage.sh check
    deps: [params.yaml]
    outs: [work/settings-checked, work/settings]

  watch:
    desc: Note the installed myostudy, your own methods and every recording, which DVC cannot see from here.
    cmd: sh stage.sh watch
    always_changed: true
    deps: [work/settings-checked]
    outs: [work/inputs]

  read:
    foreach: ${studies}
    do:
      cmd: sh stage.sh read ${key}
      params:
        - studies.${key}.dataset
      deps:
        - work/inputs/${key}
      outs:
        - work/trials/${key}

  sweep:
    foreach: ${studies}
    do:
      cmd: sh stage.sh sweep ${key} predictions/sweep/${key}
      params:
        - studies.${key}.filters
        - studies.${key}.segments
        - studies.${key}.features
        - studies.${key}.classifier
        - studies.${key}.protocols
        - studies.${key}.sweep
      deps:
        - work/trials/${key}
        - work/inputs/${key}
      outs:
        - predictions/sweep/${key}: {cache: false, persist: true}

  rivals:
    foreach: ${studies}
    do:
      cmd: sh stage.sh rivals ${key} predictions/rivals/${key}
      params:
        - studies.${key}.filters
        - studies.${key}.segments
        - studies.${key}.features
        - studies.${key}.classifier
        - studies.${key}.protocols
        - studies.${key}.rivals
      deps:
        - work/trials/${key}
        - work/inputs/${key}
      outs:
        - predictions/rivals/${key}: {cache: false, persist: true}

  questions:
    foreach: ${studies}
    do:
      cmd: sh stage.sh questions ${key} predictions/questions/${key}
      params:
        - studies.${key}.filters
        - studies.${key}.segments
        - studies.${key}.features
        - studies.${key}.classifier
        - studies.${key}.protocols
        - studies.${key}.rivals
      deps:
        - work/trials/${key}
        - work/inputs/${key}
        # The study's `questions`, and the code in methods.py that they name.
        - work/inputs/${key}.questions
      outs:
        - predictions/questions/${key}: {cache: false, persist: true}

  preprocessing:
    foreach: ${studies}
    do:
      cmd: sh stage.sh run 01_preprocessing ${key}
      params:
        - studies.${key}.about.data
        - studies.${key}.dataset
        - studies.${key}.filters
        - studies.${key}.notes.preprocessing
      deps:
        - notebooks/01_preprocessing.ipynb
        - work/trials/${key}
        - work/inputs/${key}
      outs:
        - reports/${key}/01_preprocessing.ipynb: {cache: false}
        - reports/${key}/01_preprocessing: {cache: false}

  segmentation:
    foreach: ${studies}
    do:
      cmd: sh stage.sh run 02_segmentation ${key}
      params:
        - studies.${key}.about.data
        - studies.${key}.dataset
        - studies.${key}.filters
        - studies.${key}.segments
        - studies.${key}.notes.segmentation
      deps:
        - notebooks/02_segmentation.ipynb
        - work/trials/${key}
        - work/inputs/${key}
      outs:
        - reports/${key}/02_segmentation.ipynb: {cache: false}
        - reports/${key}/02_segmentation: {cache: false}

  feature_sweep:
    foreach: ${studies}
    do:
      cmd: sh stage.sh run 03_feature_sweep ${key}
      params:
        - studies.${key}.about.data
        - studies.${key}.dataset
        - studies.${key}.segments
        - studies.${key}.notes.feature_sweep
      deps:
        - notebooks/03_feature_sweep.ipynb
        - work/trials/${key}
        - predictions/sweep/${key}
        - work/inputs/${key}
      outs:
        - reports/${key}/03_feature_sweep.ipynb: {cache: false}
        - reports/${key}/03_feature_sweep: {cache: false}

  classifiers:
    foreach: ${studies}
    do:
      cmd: sh stage.sh run 04_classifiers ${key}
      params:
        - studies.${key}.about.data
        - studies.${key}.segments
        - studies.${key}.notes.classifiers
      deps:
        - notebooks/04_classifiers.ipynb
        - predictions/rivals/${key}
        - work/inputs/${key}
      outs:
        - reports/${key}/04_classifiers.ipynb: {cache: false}
        - reports/${key}/04_classifiers: {cache: false}

  statistics:
    foreach: ${studies}
    do:
      cmd: sh stage.sh run 05_statistics ${key}
      params:
        - studies.${key}.about.data
        - studies.${key}.segments
        - studies.${key}.statistics
        - studies.${key}.notes.statistics
      deps:
        - notebooks/05_statistics.ipynb
        - predictions/sweep/${key}
        - predictions/rivals/${key}
        - work/inputs/${key}
      outs:
        - reports/${key}/05_statistics.ipynb: {cache: false}
        - reports/${key}/05_statistics: {cache: false}

  report:
    foreach: ${studies}
    do:
      cmd: sh stage.sh run 06_report ${key}
      params:
        - studies.${key}.about
        - studies.${key}.segments
        - studies.${key}.statistics
        - studies.${key}.claims
        - studies.${key}.notes.report
      deps:
        - notebooks/06_report.ipynb
        - work/trials/${key}
        - predictions/sweep/${key}
        - predictions/rivals/${key}
        # So that `dvc repro report@NAME` brings the whole study up to date.
        - reports/${key}/01_preprocessing.ipynb
        - reports/${key}/02_segmentation.ipynb
        - reports/${key}/03_feature_sweep.ipynb
        - reports/${key}/04_classifiers.ipynb
        - reports/${key}/05_statistics.ipynb
        - work/inputs/${key}
      outs:
        - reports/${key}/06_report.ipynb: {cache: false}
        - reports/${key}/06_report: {cache: false}
      metrics:
        - reports/${key}/metrics.json: {cache: false}
      plots:
        - reports/${key}/plots:
            cache: false
            persist: true
            template: bar_horizontal
            x: accuracy
            y: name
            x_label: accuracy (%), ${item.about.data} data
            y_label: " "

  answers:
    foreach: ${studies}
    do:
      cmd: sh stage.sh run 07_questions ${key}
      params:
        - studies.${key}.about.data
        - studies.${key}.statistics
      deps:
        - notebooks/07_questions.ipynb
        - predictions/questions/${key}
        - work/inputs/${key}
        - work/inputs/${key}.questions
      outs:
        - reports/${key}/07_questions.ipynb: {cache: false}
        - reports/${key}/07_questions: {cache: false}
      metrics:
        - reports/${key}/questions.json: {cache: false}

  site:
    cmd: sh stage.sh site
    deps: [params.yaml, reports, work/inputs]
    outs:
      - site: {cache: false}
