usage:
  mandatory-flags:
    desc: The workflow imports the poreswim library, so install that first with `pip install`.
    flags: --cores all
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
