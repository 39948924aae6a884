AS: 64496
router-id: 192.0.2.1
router_id: 192.0.2.9
holdtime-mim: 5
holdtime: true
colour: []
neighbors:
  192.0.2.2:
    remote_ass: 1
    port: 70000
    connect–retry: 5
    descr: !vault x
prefix-sets:
  p:
    - 10.0.0.0/8
    - 10.0.0.0/33
rules:
  - allow from any }
  - from: any
  - action: allow
    from: any
    comunity: 1:1
