# @package _global_
scheme: {reward: 0.4}
