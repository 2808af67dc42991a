title: García-Salinas 2022, Figure 4.7, Torres-García
extends: [_torres, _chapter4]
notes:
  - The thesis gives these results only in a figure, which we lack.
runs:
  - {label: fft, settings: {features: fft}, quoted: {naive: {accuracy: null}}}
  - {label: stft, settings: {features: stft}, quoted: {naive: {accuracy: null}}}
  - {label: dwt, settings: {features: dwt}, quoted: {naive: {accuracy: null}}}
  - {label: cwt, settings: {features: cwt}, quoted: {naive: {accuracy: null}}}
  - {label: band_power, settings: {features: band_power}, quoted: {naive: {accuracy: null}}}
