# A leaf in a data centre (RFC 7938). The leaf announces its rack's subnets, and
# uses both spines by ECMP. The sessions run on IPv6 link-local addresses and
# carry IPv4 routes too (RFC 8950), so the uplinks need no IPv4 address.
# leaf.conf is the same configuration in the other form.

AS: 65101
router-id: 10.0.0.101
rde multipath: 2

prefix-sets:
  racks: [10.1.0.0/16 or-longer, "2001:db8:100::/40 or-longer"]
networks: [inet connected, inet6 connected]

groups:
  spines:
    remote-as: 65100
    holdtime: 9
    connect-retry: 5
    announce:
      IPv4: unicast
      extended nexthop: true
    neighbors:
      fe80::2%eth0: {descr: spine1}
      fe80::2%eth1: {descr: spine2}

rules:
  - allow from group spines

  # Send only local subnets, which have an empty AS path, so that the leaf
  # carries no transit traffic between the spines.
  - allow to group spines prefix-set racks
  - deny to group spines max-as-len 0
