required_providers {
  terraform = { source = "terraform.io/builtin/terraform" }
}

variable "targets" {
  type = list(string)
}

variable "provider" {
  type = providerconfig(terraform)
}

component "alarm" {
  source    = "./alarm"
  inputs    = { targets = var.targets }
  providers = { terraform = var.provider }
}
