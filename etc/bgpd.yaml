# The example bgpd.conf, written as YAML. bgpd.conf(5) describes every setting.
# Check this file with `bgpd -n -f bgpd.yaml`.
# The AS numbers and addresses are reserved for documentation: use your own.

macros:
  ASN: 64496

AS: $ASN
router-id: 192.0.2.1

prefix-sets:
  # The address space of this AS. eBGP neighbors are sent no other route.
  ours:
    - 192.0.2.0/24
    - 2001:db8:1000::/36
  # Bogons: address space that no eBGP neighbor should announce.
  martians:
    - 0.0.0.0/8 or-longer
    - 10.0.0.0/8 or-longer
    - 100.64.0.0/10 or-longer
    - 127.0.0.0/8 or-longer
    - 169.254.0.0/16 or-longer
    - 172.16.0.0/12 or-longer
    - 192.168.0.0/16 or-longer
    - 198.18.0.0/15 or-longer
    - 224.0.0.0/3 or-longer
    - "::/8 or-longer"
    - fc00::/7 or-longer
    - fe80::/10 or-longer
    - ff00::/8 or-longer

networks:
  - prefix-set: ours
    set:
      large-community: $ASN:1:1

groups:
  upstreams:
    # The sessions stay shut down until you remove the next line.
    down: true

    max-prefix: 1500000 restart 15
    neighbors:
      198.51.100.1:
        descr: transit, IPv4
        remote-as: 64497
      2001:db8:ffff::1:
        descr: transit, IPv6
        remote-as: 64497

# A route is denied unless a rule allows it. The last matching rule decides,
# unless a matching rule has `quick`, which ends the evaluation.
rules:
  - allow from ibgp
  - allow to ibgp

  - allow to ebgp prefix-set ours large-community $ASN:1:1

  - deny quick from ebgp prefix-set ours or-longer
  - deny quick from ebgp prefix-set martians
  - deny quick from ebgp max-as-len 100
  - allow from ebgp inet prefixlen 8 - 24
  - allow from ebgp inet6 prefixlen 16 - 48

  # Remove this AS's large communities, so that no neighbor can forge them.
  - match from ebgp set large-community delete $ASN:*:*

  # Graceful shutdown (RFC 8326): avoid a neighbor that is about to go down.
  - action: match
    from: ebgp
    community: GRACEFUL_SHUTDOWN
    set:
      localpref: 0
