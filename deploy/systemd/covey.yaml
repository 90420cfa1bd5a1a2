# Settings for every Covey command on this machine. The keys are the flags' names; docs/settings.md lists them all.

# Take the # off one of these two.
# Where the library is: a folder or a URL.
# library: /srv/videos
# At a site: the origin that serves the library.
# origin: library.example.org:7400

# Let other machines connect.
host: 0.0.0.0

data-dir: /var/lib/covey
cache-size: 100GiB

# Without a token, a head that other machines can reach refuses pins, prefetches and purges.
# admin-token: paste-the-output-of-openssl-rand-hex-16

# uplink-limit: 8Mbit
# access-log: /var/log/covey/access.log

# To let more machines join this site:
# nats: nats://127.0.0.1:4222
# redis: redis://127.0.0.1:6379
