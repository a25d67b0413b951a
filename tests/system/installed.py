"""What stands in for a machine that has the unpacked package, nginx and systemd."""

import re
import shutil
import socket
from pathlib import Path

from cluster import Server, eventually

UNIT = "lib/systemd/system/arbiterd.service"
NGINX_MAIN = """
daemon off;
master_process off;
pid nginx.pid;
events {{}}
http {{
    access_log off;
    client_body_temp_path body;
    proxy_temp_path proxy;
    fastcgi_temp_path fastcgi;
    uwsgi_temp_path uwsgi;
    scgi_temp_path scgi;
    include {};
}}
"""


def moved(text, root):
    """With the machine's own paths put under `root`."""
    return re.sub(r"/(etc|var/lib|var/backups|usr/share|usr/bin)/(arbiterd|nginx)",
                  rf"{root}\g<0>", text)


def unit_settings(root):
    return dict(re.findall(r"^(\w+)=(.*)", moved((root / UNIT).read_text(), root), re.M))


def start_server(site, name, port, *command):
    """Returns once it takes connections."""
    def is_listening():
        server.check_alive()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    server = site.own(Server(name, f"127.0.0.1:{port}"))
    server.spawn(*command)
    eventually(is_listening)
    return server


def start_nginx(site, port, included):
    Path("nginx.conf").write_text(NGINX_MAIN.format(included))
    return start_server(site, "nginx", port, shutil.which("nginx") or "/usr/sbin/nginx",
                        "-p", Path.cwd(), "-c", "nginx.conf", "-e", "stderr")
