# A machine for live labs, for those who are not on Linux:
#   vagrant up && vagrant ssh -c 'cd stplab && sudo ./lab demo'
Vagrant.configure("2") do |config|
  config.vm.box = "bento/ubuntu-24.04"
  config.vm.hostname = "stplab"

  # A copy, not a shared folder: .venv needs symbolic links. "vagrant rsync" refreshes it.
  config.vm.synced_folder ".", "/vagrant", disabled: true
  config.vm.synced_folder ".", "/home/vagrant/stplab",
    type: "rsync", rsync__exclude: [".venv*/", "results/"]

  config.vm.provider "virtualbox" do |machine|
    machine.cpus = 2
    machine.memory = 2048
  end

  config.vm.provision "shell", privileged: false,
    inline: "cd /home/vagrant/stplab && sudo ./lab doctor"
end
