variable "targets" {
  type = list(string)
}

resource "terraform_data" "alarm" {
  input = var.targets
}
