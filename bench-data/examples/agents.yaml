crawlers:
  - name: Google
    regex: 'googlebot'
    flags: i
  - name: Google Images
    regex: 'Googlebot-Image/\d'
tools:
  - name: curl
    regex: 'curl/\d'
