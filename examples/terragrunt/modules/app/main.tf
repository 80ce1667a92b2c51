variable "stage" {
  type = string
}

variable "subnets" {
  type = map(string)
}

resource "terraform_data" "server" {
  for_each         = var.subnets
  input            = "${var.stage}-server-${each.key}"
  triggers_replace = each.value
}
