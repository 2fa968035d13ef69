shop.show-timeline: true
management.endpoints.web.exposure.include: health,startup,beans,conditions
server.address: 127.0.0.1
