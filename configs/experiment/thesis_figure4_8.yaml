title: García-Salinas 2022, Figure 4.8, Torres-García
extends: [_torres, _chapter4]
notes:
  - The thesis gives these results only in a figure, which we lack.
runs:
  - {label: cnn2d, settings: {backbone: cnn2d}, quoted: {naive: {accuracy: null}}}
  - {label: cnn3d, settings: {backbone: cnn3d}, quoted: {naive: {accuracy: null}}}
  - {label: lstm, settings: {backbone: lstm}, quoted: {naive: {accuracy: null}}}
  - {label: convlstm, settings: {backbone: convlstm}, quoted: {naive: {accuracy: null}}}
