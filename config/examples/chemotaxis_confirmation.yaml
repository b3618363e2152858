# The best climbers of chemotaxis.yaml, in fresh geometries. Lay it over that file: see docs/findings/chemotaxis.md.
study: chemotaxis_confirmation
seed: 2
sweeps:
  - name: confirmation
    media: [narrow, tight]
    swimmers: [flick, reverse, both]
    attractant: {concentration: 100 uM, gradient: 20 uM/mm}
    replicas: 6
    characterised: 1
