# What the front page asks, and which protocols answer. A list of protocols is tested as one.
format_version: 1
questions:
  - ask: Which method adds an imagined word?
    protocols: [torres2016-encoded-v2-new-word, sarmiento2021-encoded-v2-new-word]
  - ask: Which adds classes, on clean data?
    protocols:
      - myodisco-encoded-v2-groups
      - thielen2021-encoded-v2-groups
      - openvep-encoded-v2-groups
      - nexus-encoded-v2-groups
      - somach-encoded-v2-one-by-one
  - ask: How many trials does a new word need?
    picture: trials
    shots: 4
    protocols:
      Words: [torres2016-encoded-v2-few-shot]
      Gestures: [myodisco-encoded-v2-few-shot]
  - ask: How large a memory?
    picture: memory
    protocols:
      Words: [torres2016-encoded-v2-memory]
      Gestures: [myodisco-encoded-v2-memory]
  - ask: Another day, with a few labels?
    picture: trials
    shots: 3
    protocols: [myodisco-encoded-v2-new-word-later, nexus-encoded-v2-new-word-later]
  - ask: Another day, with no labels?
    protocols:
      Even use: [myodisco-encoded-v2-unlabelled-even, nexus-encoded-v2-unlabelled-even]
      Skewed use: [myodisco-encoded-v2-unlabelled-skewed, nexus-encoded-v2-unlabelled-skewed]
main_table:
  - torres2016-encoded-v2-new-word
  - sarmiento2021-encoded-v2-new-word
  - myodisco-encoded-v2-groups
  - thielen2021-encoded-v2-groups
  - openvep-encoded-v2-groups
  - nexus-encoded-v2-groups
  - somach-encoded-v2-one-by-one
