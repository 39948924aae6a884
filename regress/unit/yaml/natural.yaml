---
# The ways that people and their tools spell things; natural.conf is its twin.
rules:
  - {from: {group: [the peers]}, action: deny, quick: true, max_as_len: 50}
  - allow:
      to: [ibgp, AS 1.10]
      or_longer: true
      prefix_set: ours
      quick: false
  - action: match
    from: any
    prefixes: [10.0.0.0/8, {prefix: "2001:db8::/32", maxlen: 48}]
    source-as: {as-set: friends}
    set:
      community: ["1:2", $tag]
      large-community: {delete: "1:*:*"}
      localpref: +5
  - deny from any prefix $bad
templates:
  - &usual {holdtime: 30, passive: yes, remote_as: 1.10}
as: "64496"
router_id: 192.0.2.1
fib_update: false
rde: {med: {compare: always}, route_age: ignore}
nexthop-qualify-via-bgp: true
listen_on: [192.0.2.1, {port: 1179, address: "::1"}]
sockets:
  - {path: /run/a b.sock, restricted: true}
  - {path: /run/c.sock, restricted: false}
prefix_sets:
  - name: ours
    prefixes: [192.0.2.0/24, {or-longer: true, prefix: 198.51.100.0/24}]
as_sets: {friends: [1, "2", 1.10], nobody: []}
roa-set:
  - {expires: 2000000000, maxlen: 25, prefix: 192.0.2.0/24, source_as: 1}
networks:
  192.0.2.0/24: {set: {med: 5}}
  inet: static
groups:
  - name: the peers
    <<: *usual
    holdtime: 60
    neighbors:
      - address: 192.0.2.2
        descr: "no"
        passive: off
        holdtime-min: 10
        announce: {refresh: no, ipv6: true, as_4byte: enforce}
        max_prefix: [{restart: 5, limit: 10}, 20 out]
      - 192.0.2.3
neighbors:
  2001:db8::2:
    <<: [{holdtime: 9}, *usual]
    descr: 'a "b" # $c {'
    down: back at 5
    local_addresses: [192.0.2.1, "2001:db8::1"]
    set: [prepend-self 2, nexthop: self]
macros:
  tag: 3:4
  bad: [10.0.0.0/8, 127.0.0.0/8]
