- &a {id: x, regex: a, flags: i}
- <<: [*a]
  regex: !!str b # note
- regex: |
    c
- ? [*a]
  : "d"
---
regex: [e, 'f']
