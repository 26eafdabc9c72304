model VK202-25,LK202-25 --keys Up=H --set baud=9600
timeout 30s
