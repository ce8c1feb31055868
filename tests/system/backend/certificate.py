# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A key and a certificate for 127.0.0.1."""

MAKE_CERTIFICATE = """
    printf '%s\\n' 'cn = "127.0.0.1"' 'ip_address = "127.0.0.1"' ca signing_key tls_www_server \\
        cert_signing_key 'activation_date = "2020-01-01 00:00:00"' \\
        'expiration_date = "2099-01-01 00:00:00"' >template &&
    certtool --generate-privkey --key-type ecdsa --outfile key.pem &&
    certtool --generate-self-signed --load-privkey key.pem --template template --outfile cert.pem
"""


def credential_options(dom0, password=b"open sesame\n"):
    """Makes the files in dom0, and gives the options of `transom serve` for them."""
    dom0.write("/tmp/password", password)
    dom0.run("cd /tmp; chmod 600 password; busybox ip link set lo up\n"
             f"[ -e cert.pem ] || {{ {MAKE_CERTIFICATE} }}")
    return ("--vnc-password-file /tmp/password --vnc-tls-key /tmp/key.pem "
            "--vnc-tls-cert /tmp/cert.pem")
